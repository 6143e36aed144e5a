find_package(benchmark REQUIRED)
pkg_check_modules(fluidsynth REQUIRED IMPORTED_TARGET fluidsynth)

pkg_check_modules(shifters REQUIRED IMPORTED_TARGET rubberband soundtouch)
find_library(FUELLE_STK stk REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(fuelle_bench ${sources})
set_target_properties(fuelle_bench PROPERTIES
  OUTPUT_NAME fuelle-bench RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
fuelle_warnings(fuelle_bench)
target_link_libraries(fuelle_bench PRIVATE fuelle::datasets benchmark::benchmark PkgConfig::fluidsynth
  PkgConfig::shifters ${FUELLE_STK} ${CMAKE_DL_LIBS})
target_compile_definitions(fuelle_bench PRIVATE FUELLE_DEFAULT_DATA="${test_data}")
