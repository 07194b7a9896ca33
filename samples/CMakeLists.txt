foreach(sample hotel tour)
  add_executable(retex-sample-${sample} embedding/${sample}.cc)
  target_link_libraries(retex-sample-${sample} PRIVATE Retex::retex)
endforeach()
