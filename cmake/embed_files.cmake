# Writes to OUTPUT the files under ROOT that match PATTERNS, as the rows of a C++ map.
file(GLOB_RECURSE files RELATIVE ${ROOT} ${PATTERNS})
set(rows "")
foreach(name ${files})
  file(READ ${ROOT}/${name} text)
  string(APPEND rows "{\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(WRITE ${OUTPUT} "${rows}")
