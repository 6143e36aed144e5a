fuelle_layer(synth FREESTANDING)
