option(COMMDET_TEST_GPU "Run the CUDA tests on a GPU instead of the simulator" OFF)

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python REQUIRED COMPONENTS Interpreter)

add_library(commdet_test_support STATIC)
commdet_configure(commdet_test_support)
commdet_add_folders(commdet_test_support reference support EXCEPT properties)
target_include_directories(commdet_test_support PUBLIC .)
target_compile_definitions(commdet_test_support PRIVATE COMMDET_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
target_link_libraries(commdet_test_support PUBLIC commdet_generate GTest::gtest_main)

add_executable(commdet_tests)
commdet_configure(commdet_tests)
commdet_add_folders(commdet_tests library service)
target_sources(commdet_tests PRIVATE support/properties.cpp)
if(COMMDET_HAS_CUDA)
  commdet_add_folders(commdet_tests cuda)
endif()
# Optimising the cases would take longer than running them.
target_compile_options(commdet_tests PRIVATE -O0)
target_link_libraries(commdet_tests PRIVATE commdet_test_support rapidcheck)

add_executable(linkage_driver cli/linkage_driver.cpp)
commdet_configure(linkage_driver)
target_link_libraries(linkage_driver PRIVATE commdet_internal)

add_executable(two_triangles ../examples/two_triangles.cpp)
target_link_libraries(two_triangles PRIVATE commdet::commdet)
add_test(NAME example COMMAND two_triangles)
set_tests_properties(example PROPERTIES LABELS cpu PASS_REGULAR_EXPRESSION "^0 0 0 1 1 1 modularity 0.357")

add_executable(cluster_file ../examples/cluster_file.cpp)
target_link_libraries(cluster_file PRIVATE commdet::commdet)
add_test(NAME example.file COMMAND cluster_file "${PROJECT_SOURCE_DIR}/examples/karate.edges" -)
set_tests_properties(example.file PROPERTIES LABELS cpu PASS_REGULAR_EXPRESSION "^vertex\tcommunity\n1\t1\n")

if(TARGET commdet::mpi)
  add_executable(mpi_cliques ../examples/mpi_cliques.cpp)
  target_link_libraries(mpi_cliques PRIVATE commdet::mpi)
  add_test(NAME example.mpi COMMAND mpirun --allow-run-as-root --oversubscribe -n 3 $<TARGET_FILE:mpi_cliques>)
  set_tests_properties(example.mpi PROPERTIES LABELS cpu PASS_REGULAR_EXPRESSION "^3 communities, modularity 0.644")
endif()

# What earlier releases offered; see release/README.md.
add_executable(release_0_1 release/0.1/interface.cpp)
target_compile_options(release_0_1 PRIVATE -O0)
target_link_libraries(release_0_1 PRIVATE commdet::commdet)
add_test(NAME release.library COMMAND release_0_1)
add_test(NAME release.tool COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/release/0.1/interface.sh" $<TARGET_FILE:commdet-gpu>)
add_executable(release_0_2 release/0.2/interface.cpp)
target_compile_options(release_0_2 PRIVATE -O0)
target_link_libraries(release_0_2 PRIVATE commdet::commdet)
if(TARGET commdet::mpi)
  target_compile_definitions(release_0_2 PRIVATE WITH_MPI)
  target_link_libraries(release_0_2 PRIVATE commdet::mpi)
endif()
add_test(NAME release.library.0.2 COMMAND release_0_2)
add_executable(release_0_3 release/0.3/interface.cpp)
target_compile_options(release_0_3 PRIVATE -O0)
target_link_libraries(release_0_3 PRIVATE commdet::commdet)
add_test(NAME release.library.0.3 COMMAND release_0_3)
set_tests_properties(release.library release.library.0.2 release.library.0.3 release.tool
  PROPERTIES LABELS release TIMEOUT 300)

add_test(NAME library COMMAND commdet_tests --gtest_filter=-*Cuda*)
set_tests_properties(library PROPERTIES LABELS cpu)

set(cli_environment
  "COMMDET_PROGRAM=$<TARGET_FILE:commdet-gpu>"
  "COMMDET_LINKAGE_DRIVER=$<TARGET_FILE:linkage_driver>")

if(COMMDET_HAS_CUDA)
  add_subdirectory(gpusim)
  target_link_libraries(commdet_tests PRIVATE CUDA::cudart)
  add_executable(thrust_pipeline ../examples/thrust_pipeline.cu)
  target_compile_options(thrust_pipeline PRIVATE -std=c++20 --extended-lambda $<$<BOOL:${COMMDET_WERROR}>:--Werror=all-warnings>)
  target_link_libraries(thrust_pipeline PRIVATE commdet::commdet)
  list(APPEND cli_environment "COMMDET_PIPELINE=$<TARGET_FILE:thrust_pipeline>")
  # Suites whose names start with Host do not depend on the backend, or would take the simulator too long.
  # CudaLarge needs a GPU to itself, and scripts/gpu-check runs it.
  set(cuda_tests $<TARGET_FILE:commdet_tests> --gtest_filter=-Host*:CudaLarge.*)
  if(COMMDET_TEST_GPU)
    add_test(NAME cuda COMMAND ${cuda_tests})
    set_tests_properties(cuda PROPERTIES LABELS cuda ENVIRONMENT COMMDET_TEST_BACKEND=cuda)
    list(APPEND cli_environment COMMDET_TEST_GPU=1)
  else()
    # Further schedules let warps stay split, and repeat enough suites to run every kernel. With so few
    # multiprocessors, a block of a large launch takes several shares of the work.
    string(JOIN : repeated
      *Primitive.* Mover.* Threads.* Weights.* Steering.* Tables.* Bound.* Signed.* Slices.* Overlap.CoversAnyGraph *Shares.* Distances.* */Dendrogram.*
      Method/Coarsened.* *TheLayoutOfTheMatrix*/greedy BadGraph.Neighbours BadGraph.Weights CudaPipeline.* CudaUse.Large*)
    set(settings GPUSIM_EVERY_KERNEL=1 GPUSIM_DEVICES=2)
    foreach(seed 1 2 3)
      add_test(NAME cuda.seed${seed} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/gpusim/gpusim" ${cuda_tests})
      set_tests_properties(cuda.seed${seed} PROPERTIES
        LABELS cuda
        ENVIRONMENT "COMMDET_TEST_BACKEND=cuda;GPUSIM_LIBRARY=$<TARGET_FILE:gpusim>;GPUSIM_SEED=${seed};${settings}")
      set(cuda_tests $<TARGET_FILE:commdet_tests> --gtest_filter=${repeated}-Host*)
      set(settings GPUSIM_EVERY_KERNEL=1 GPUSIM_SPLIT=1 GPUSIM_SMS=2)
    endforeach()
    list(APPEND cli_environment "GPUSIM_LIBRARY=$<TARGET_FILE:gpusim>")
  endif()
endif()

function(add_pytest folder)
  add_test(NAME ${folder}
    COMMAND "${Python_EXECUTABLE}" -B -m pytest -q -rs -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
  set_tests_properties(${folder} PROPERTIES LABELS ${folder} ENVIRONMENT "${cli_environment};${ARGN}")
endfunction()

add_pytest(cli)
# The longest starts first.
set_tests_properties(cli PROPERTIES COST 1000)
if(COMMDET_PYTHON)
  add_pytest(python "COMMDET_MODULE=${PROJECT_BINARY_DIR}/python" "COMMDET_C_LIBRARY=$<TARGET_FILE:commdet_c>")
  if(COMMDET_R)
    add_pytest(r "COMMDET_BUILD=${PROJECT_BINARY_DIR}")
  endif()
  foreach(release IN ITEMS 0.1 0.2 0.3)
    add_pytest(release/${release} "COMMDET_MODULE=${PROJECT_BINARY_DIR}/python" "COMMDET_C_LIBRARY=$<TARGET_FILE:commdet_c>")
  endforeach()
endif()
