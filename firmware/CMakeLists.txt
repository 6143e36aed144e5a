fuelle_layer(firmware FREESTANDING EXCEPT ports)
target_link_libraries(fuelle_firmware PUBLIC fuelle::synth)
