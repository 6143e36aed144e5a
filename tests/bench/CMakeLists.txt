find_package(benchmark REQUIRED)
pkg_check_modules(fluidsynth REQUIRED IMPORTED_TARGET fluidsynth)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(fuelle_bench ${sources})
set_target_properties(fuelle_bench PROPERTIES
  OUTPUT_NAME fuelle-bench RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
fuelle_warnings(fuelle_bench)
target_link_libraries(fuelle_bench PRIVATE fuelle::datasets benchmark::benchmark PkgConfig::fluidsynth)
