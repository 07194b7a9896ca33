# Puts the files of page/ together, and writes the source file OUTPUT, which defines what assets.h declares.
cmake_minimum_required(VERSION 3.25)

function(read_page_files result)
  set(all "")
  foreach(name ${ARGN})
    file(READ ${CMAKE_CURRENT_LIST_DIR}/page/${name} text)
    string(APPEND all "${text}")
  endforeach()
  set(${result} "${all}" PARENT_SCOPE)
endfunction()

# As a content security policy has it: SHA-256, in Base64.
function(policy_hash result text)
  set(alphabet ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/)
  string(SHA256 hex "${text}")
  set(encoded "")
  foreach(at RANGE 0 63 3)
    string(SUBSTRING "${hex}00" ${at} 3 digits)
    foreach(sixBits "0x${digits} / 64" "0x${digits} % 64")
      math(EXPR index "${sixBits}")
      string(SUBSTRING ${alphabet} ${index} 1 letter)
      string(APPEND encoded ${letter})
    endforeach()
  endforeach()
  string(SUBSTRING ${encoded} 0 43 encoded)
  set(${result} "sha256-${encoded}=" PARENT_SCOPE)
endfunction()

read_page_files(picture_styles picture.css)
read_page_files(styles picture.css page.css)
read_page_files(scripts model.js story.js canvas.js details.js search.js stepper.js main.js)
read_page_files(page page.html)
policy_hash(styles_hash "${styles}")
policy_hash(scripts_hash "${scripts}")
string(CONFIGURE "${page}" page @ONLY)

file(WRITE ${OUTPUT} "#include \"tools/viz/assets.h\"

const std::string_view retex::viz::kPictureStyles = R\"asset(${picture_styles})asset\";
const std::string_view retex::viz::kPageTemplate = R\"asset(${page})asset\";
")
