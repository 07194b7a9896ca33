retex_library(rete TBB::tbb)
if(RETEX_SANITIZE_THREADS)
  # eval/threads.h says why.
  set_source_files_properties(eval/threads.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                                                         COMPILE_OPTIONS -fno-sanitize=thread)
endif()
