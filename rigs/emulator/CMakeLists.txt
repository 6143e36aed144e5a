# Unicorn is GPLv2 and libserialport LGPLv3, so the emulator is a program apart from the rig.
fuelle_layer(emulator EXCEPT program)
target_link_libraries(fuelle_emulator
  PUBLIC fuelle::analysis fuelle::firmware
  PRIVATE PkgConfig::unicorn PkgConfig::capstone)

add_executable(fuelle_emulator_program program/main.cpp)
set_target_properties(fuelle_emulator_program PROPERTIES
  OUTPUT_NAME fuelle-emulator RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(fuelle_emulator_program PRIVATE fuelle::emulator)
fuelle_warnings(fuelle_emulator_program)
