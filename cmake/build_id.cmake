# Writes to OUTPUT a header that names the build by its version and a hash of its sources.
file(GLOB_RECURSE sources ${ROOT}/synth/* ${ROOT}/firmware/*)
foreach(source ${sources})
  file(SHA256 ${source} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 hash "${hashes}")
string(SUBSTRING ${hash} 0 10 hash)
file(WRITE ${OUTPUT} "#pragma once\n#define FUELLE_MARKED_BUILD \"fuelle-build:${VERSION}-${hash}\"\n")
