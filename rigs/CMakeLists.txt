fuelle_layer(rigs EXCEPT emulator)
target_link_libraries(fuelle_rigs
  PUBLIC fuelle::analysis fuelle::datasets fuelle::firmware
  PRIVATE PkgConfig::portaudio PkgConfig::serialport PkgConfig::rtmidi)
target_compile_definitions(fuelle_rigs PUBLIC FUELLE_VERSION="${PROJECT_VERSION}")
fuelle_embed_text(fuelle_rigs ${CMAKE_CURRENT_SOURCE_DIR}/jobs/bandoneon.json)
fuelle_embed_text(fuelle_rigs ${CMAKE_CURRENT_SOURCE_DIR}/run/selftest.json)
