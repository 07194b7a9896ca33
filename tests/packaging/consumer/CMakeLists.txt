# A user's project. It takes Retex from the git URL in RETEX_GIT, or else from an installation.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)

if(RETEX_GIT)
  include(FetchContent)
  FetchContent_Declare(Retex GIT_REPOSITORY ${RETEX_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(Retex)
else()
  find_package(Retex ${RETEX_WANTED} REQUIRED)
endif()

add_executable(hotel ${HOTEL_SOURCE})
target_link_libraries(hotel PRIVATE Retex::retex)
set_target_properties(hotel PROPERTIES EXPORT_COMPILE_COMMANDS ON)
