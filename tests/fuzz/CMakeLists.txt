# libFuzzer targets, one for each parser. The preset fuzz builds them.

function(add_fuzzer name source)
  add_executable(fuzz_${name} ${source})
  commdet_configure(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE commdet_internal)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

foreach(format detect edge_list matrix sif matrix_market metis gml graphml gexf json pajek)
  add_fuzzer(${format} graph.cpp)
  target_compile_definitions(fuzz_${format} PRIVATE COMMDET_FORMAT=${format})
endforeach()
add_fuzzer(labels labels.cpp)
