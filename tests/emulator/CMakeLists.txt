# Apart from the other tests, since Unicorn and libserialport cannot share a program.
add_executable(fuelle_emulator_tests cpu_test.cpp)
fuelle_warnings(fuelle_emulator_tests)
target_link_libraries(fuelle_emulator_tests PRIVATE fuelle::emulator GTest::gmock GTest::gtest_main)
target_compile_options(fuelle_emulator_tests PRIVATE -O0)
target_compile_definitions(fuelle_emulator_tests PRIVATE FUELLE_IMAGES="${PROJECT_BINARY_DIR}/images")
gtest_discover_tests(fuelle_emulator_tests DISCOVERY_MODE PRE_TEST PROPERTIES ${computing_test})
