find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED)
find_library(GRPC_REFLECTION grpc++_reflection HINTS ${GRPC_LIBRARY_DIRS} REQUIRED)

# On Debian, tools/setup installs only the libraries of prometheus-cpp, and unpacks its headers into .cache/.
find_path(PROMETHEUS_INCLUDE_DIR prometheus/exposer.h PATHS ${PROJECT_SOURCE_DIR}/.cache/include)
find_library(PROMETHEUS_CORE NAMES prometheus-cpp-core libprometheus-cpp-core.so.1.0)
find_library(PROMETHEUS_PULL NAMES prometheus-cpp-pull libprometheus-cpp-pull.so.1.0)
if(NOT PROMETHEUS_INCLUDE_DIR OR NOT PROMETHEUS_CORE OR NOT PROMETHEUS_PULL)
  message(FATAL_ERROR "The daemon needs prometheus-cpp. Run tools/setup daemon, or configure with -DRETEX_DAEMON=OFF.")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cc)
add_library(retex_daemon STATIC ${sources})
target_compile_definitions(retex_daemon PRIVATE RETEX_VERSION="${PROJECT_VERSION}")
target_include_directories(retex_daemon SYSTEM PRIVATE ${PROMETHEUS_INCLUDE_DIR})
target_link_libraries(retex_daemon PUBLIC retex_tools retex_wire
                      PRIVATE retex_builtins OpenSSL::Crypto spdlog::spdlog ${GRPC_REFLECTION} ${PROMETHEUS_PULL}
                              ${PROMETHEUS_CORE})
retex_unite(retex_daemon)

add_executable(retexd main.cc)
target_link_libraries(retexd PRIVATE retex_daemon)
