fuelle_layer(firmware FREESTANDING)
target_link_libraries(fuelle_firmware PUBLIC fuelle::synth)
