# A project of its own, so that only the parsers and the engines are instrumented. `run` builds it.
cmake_minimum_required(VERSION 3.22)
project(fuelle_fuzz LANGUAGES CXX)

set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
set(sanitizers address,undefined,float-cast-overflow)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,${sanitizers}
  -fno-sanitize=vptr -fno-sanitize-recover=all)
add_compile_definitions(_GLIBCXX_ASSERTIONS)

get_filename_component(root ../.. ABSOLUTE)
include(GNUInstallDirs)
include(${root}/cmake/layer.cmake)
add_subdirectory(${root}/synth synth)
add_subdirectory(${root}/firmware firmware)
# Tracing each comparison in the sample loops is slow, and guides the fuzzer to nothing.
target_compile_options(fuelle_synth PRIVATE -fno-sanitize-coverage=trace-cmp)

find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)

set(parsers bank/bank base/score base/statistics base/text capture/pressure_log io/files
  io/midi_file io/scala io/table io/text_file tracker/dictionary)
list(TRANSFORM parsers REPLACE "(.+)" "${root}/analysis/\\1.cpp")
file(GLOB targets CONFIGURE_DEPENDS *.cpp)
add_executable(fuelle-fuzz ${parsers} ${targets})
target_compile_features(fuelle-fuzz PRIVATE cxx_std_20)
target_link_libraries(fuelle-fuzz PRIVATE fuelle::firmware fmt::fmt nlohmann_json::nlohmann_json)
target_link_options(fuelle-fuzz PRIVATE -fsanitize=fuzzer,${sanitizers})

set(include_root ${PROJECT_BINARY_DIR}/include/analysis)
file(MAKE_DIRECTORY ${include_root}/fuelle)
file(CREATE_LINK ${root}/analysis ${include_root}/fuelle/analysis SYMBOLIC)
target_include_directories(fuelle-fuzz PRIVATE ${include_root})
