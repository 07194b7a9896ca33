# For the scripts that `retex_embed` runs.

# Sets `result` to the texts of the named files of `folder`, one after another.
function(read_files result folder)
  set(all "")
  foreach(name ${ARGN})
    file(READ ${folder}/${name} text)
    string(APPEND all "${text}")
  endforeach()
  set(${result} "${all}" PARENT_SCOPE)
endfunction()

# Writes the source file OUTPUT, which defines the string views that `header` declares. The other arguments are pairs:
# a constant's full name, and the variable that holds its text.
function(write_constants header)
  set(source "#include \"${header}\"\n\n")
  while(ARGN)
    list(POP_FRONT ARGN constant variable)
    string(APPEND source "const std::string_view ${constant} = R\"asset(${${variable}})asset\";\n")
  endwhile()
  file(WRITE ${OUTPUT} "${source}")
endfunction()
