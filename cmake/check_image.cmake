# Prints an image's use of flash and RAM, and fails if it has a symbol that matches FORBID.
execute_process(COMMAND ${TOOLS}nm ${ELF} OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^ \n]*(${FORBID})[^ \n]*" forbidden "${symbols}")
if(forbidden)
  message(FATAL_ERROR "${ELF} pulls in the heap, exceptions or floating point: ${forbidden}")
endif()

foreach(name flash_bytes ram_bytes)
  string(REGEX MATCH "([0-9a-f]+) A ${name}" found "${symbols}")
  math(EXPR ${name} "0x${CMAKE_MATCH_1}")
endforeach()
get_filename_component(name ${ELF} NAME_WE)
message("${name}: ${flash_bytes} bytes of flash, ${ram_bytes} of RAM")
