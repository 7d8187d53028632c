# commdet-gpu, the commands that it shares with commdet-mpi, and the generators that it shares with the tests.
include(cmake/Report.cmake)

add_library(commdet_generate STATIC)
commdet_configure(commdet_generate)
commdet_add_folders(commdet_generate src/tool/generate)
target_link_libraries(commdet_generate PUBLIC commdet_internal)

add_library(commdet_commands STATIC)
commdet_configure(commdet_commands)
commdet_add_folders(commdet_commands src/tool/bench src/tool/check src/tool/commands APART flags)
target_link_libraries(commdet_commands PUBLIC
  commdet_generate commdet_report CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads)

add_executable(commdet-gpu src/tool/gpu_main.cpp)
commdet_configure(commdet-gpu)
target_link_libraries(commdet-gpu PRIVATE commdet_commands)

file(READ examples/karate.edges karate)
file(CONFIGURE OUTPUT generated/karate_edges.hpp CONTENT "constexpr const char* kKarateEdges = R\"(@karate@)\";\n" @ONLY)
file(READ src/tool/commands/parquet.py script)
file(CONFIGURE OUTPUT generated/parquet_script.hpp CONTENT "constexpr const char* kParquetScript = R\"py(@script@)py\";\n" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/tool/commands/parquet.py)
target_include_directories(commdet_commands PRIVATE "${PROJECT_BINARY_DIR}/generated")

# What is left here takes little time to run and a long time to optimise.
target_compile_options(commdet_commands PRIVATE -O1)
set_source_files_properties(src/tool/commands/flags.cpp PROPERTIES COMPILE_OPTIONS -O0)

# For the benchmarks. The tests build it too, so that it keeps up with the library.
add_executable(commdet_probe bench/probe.cpp)
commdet_configure(commdet_probe)
target_link_libraries(commdet_probe PRIVATE commdet_commands)
if(NOT COMMDET_TESTS)
  set_target_properties(commdet_probe PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(COMMDET_BENCHMARKS)
  find_package(benchmark REQUIRED)
  add_executable(commdet_primitives EXCLUDE_FROM_ALL bench/primitives.cpp)
  commdet_configure(commdet_primitives)
  target_link_libraries(commdet_primitives PRIVATE commdet_generate benchmark::benchmark)
endif()
