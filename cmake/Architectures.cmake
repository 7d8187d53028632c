# Chooses the GPUs to compile for, where the user has not: those of the host, or else the common ones. It sets
#
#   CMAKE_CUDA_ARCHITECTURES
#   COMMDET_ASSEMBLED_FROM_80  further machine code from the PTX for compute_80, which saves compiling again
execute_process(COMMAND "${CMAKE_CUDA_COMPILER}" --list-gpu-code OUTPUT_VARIABLE known)
string(REGEX MATCHALL "[0-9]+" known "${known}")
execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader OUTPUT_VARIABLE present ERROR_QUIET)
string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${present}")
string(REPLACE "." "" present "${present}")
list(REMOVE_DUPLICATES present)

set(CMAKE_CUDA_ARCHITECTURES "")
foreach(gpu IN LISTS present)
  # The kernels need the warp instructions of sm_70.
  if(gpu IN_LIST known AND gpu GREATER_EQUAL 70)
    list(APPEND CMAKE_CUDA_ARCHITECTURES ${gpu})
  elseif(gpu GREATER 80)
    message(WARNING "This nvcc does not know sm_${gpu}, so the driver will compile the kernels at their first use")
    list(APPEND CMAKE_CUDA_ARCHITECTURES 80-virtual)
  else()
    message(WARNING "The kernels cannot be built for sm_${gpu} with this nvcc, so that GPU will not be used")
  endif()
endforeach()
list(REMOVE_DUPLICATES CMAKE_CUDA_ARCHITECTURES)

if(NOT CMAKE_CUDA_ARCHITECTURES)
  # Machine code serves all GPUs of its major version. A driver compiles the PTX for later ones, and the simulator
  # interprets it.
  set(CMAKE_CUDA_ARCHITECTURES 75-real 80-virtual)
  foreach(gpu IN ITEMS 80 90 100 120)
    if(gpu IN_LIST known)
      list(APPEND COMMDET_ASSEMBLED_FROM_80 sm_${gpu})
    endif()
  endforeach()
endif()
message(STATUS "Compiling for the GPUs ${CMAKE_CUDA_ARCHITECTURES} ${COMMDET_ASSEMBLED_FROM_80}")
