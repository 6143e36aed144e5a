# The core's own tests, built for 32-bit ARM with NEON and run under qemu-user.
find_program(FUELLE_ARM_LINUX_CXX arm-linux-gnueabihf-g++ REQUIRED)
find_program(FUELLE_QEMU qemu-arm REQUIRED)
find_path(FUELLE_GTEST_SOURCE src/gtest-all.cc PATHS /usr/src/googletest/googletest REQUIRED)

# Those that use nothing of the host's libraries.
set(portable wavetable organ whammy pitch)
list(TRANSFORM portable REPLACE .+ "${PROJECT_SOURCE_DIR}/tests/synth/\\0_test.cpp")
file(GLOB_RECURSE core CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/synth/*.cpp)
set(support ${PROJECT_SOURCE_DIR}/tests/support/signals.cpp ${PROJECT_SOURCE_DIR}/tests/support/engines.cpp
            ${PROJECT_SOURCE_DIR}/analysis/base/sound.cpp)

set(flags -march=armv7-a+simd -mfloat-abi=hard -ffp-contract=off -Wno-psabi
          -I${FUELLE_GTEST_SOURCE} -I${FUELLE_GTEST_SOURCE}/include -I${PROJECT_SOURCE_DIR}/tests
          -I${PROJECT_BINARY_DIR}/include/synth -I${PROJECT_BINARY_DIR}/include/firmware -I${PROJECT_BINARY_DIR}/include/analysis)

# One object from many sources, since each would otherwise parse the same headers again.
function(arm_object name options)
  list(TRANSFORM ARGN REPLACE .+ "#include \"\\0\"\n" OUTPUT_VARIABLE lines)
  string(JOIN "" text ${lines})
  file(GENERATE OUTPUT ${name}.cpp CONTENT "${text}")
  add_custom_command(OUTPUT ${name}.o DEPENDS ${ARGN} DEPFILE ${name}.d VERBATIM
    COMMAND ${FUELLE_ARM_LINUX_CXX} ${flags} ${options} -MMD -c ${name}.cpp -o ${name}.o)
endfunction()

arm_object(gtest -std=c++20 ${FUELLE_GTEST_SOURCE}/src/gtest-all.cc ${FUELLE_GTEST_SOURCE}/src/gtest_main.cc)
arm_object(support "-std=c++20;-O2" ${support})
arm_object(tests -std=c++20 ${portable})
arm_object(core "-std=c++14;-O2" ${core})
add_custom_command(OUTPUT core_tests DEPENDS gtest.o support.o tests.o core.o VERBATIM
  COMMAND ${FUELLE_ARM_LINUX_CXX} -static -pthread gtest.o support.o tests.o core.o -o core_tests)
add_custom_target(fuelle_arm_tests ALL DEPENDS core_tests)
add_test(NAME Arm.TheCoresTestsPassUnderQemu COMMAND ${FUELLE_QEMU} -cpu cortex-a8 core_tests)
