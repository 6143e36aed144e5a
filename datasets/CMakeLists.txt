fuelle_layer(datasets)
target_link_libraries(fuelle_datasets PUBLIC fuelle::analysis)
