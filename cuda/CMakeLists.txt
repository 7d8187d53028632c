add_library(commdet_kernels OBJECT)

# nvcc spends most of its time on headers, so a folder's files are compiled as one unit.
function(commdet_add_unit name)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"\n" OUTPUT_VARIABLE includes)
  string(JOIN "" includes ${includes})
  file(CONFIGURE OUTPUT unit_${name}.cu CONTENT "${includes}")
  target_sources(commdet_kernels PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/unit_${name}.cu")
endfunction()

# These two take as long as the rest of their folder.
set(apart cuda/move.cu cuda/refine.cu)
commdet_add_unit(move ${apart})

# And these take little but their headers.
file(GLOB steps RELATIVE "${PROJECT_SOURCE_DIR}" */steps.cu)
commdet_add_unit(steps ${steps})

commdet_folders_in(folders .)
foreach(folder IN LISTS folders)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${folder}")
  file(GLOB host_code "${folder}/*.cpp")
  target_sources(commdet_kernels PRIVATE ${host_code})
  file(GLOB kernels RELATIVE "${PROJECT_SOURCE_DIR}" "${folder}/*.cu")
  list(REMOVE_ITEM kernels ${apart} ${steps})
  get_filename_component(name "${folder}" NAME)
  if(kernels)
    commdet_add_unit(${name} ${kernels})
  endif()
endforeach()
commdet_configure(commdet_kernels)
set_target_properties(commdet_kernels PROPERTIES UNITY_BUILD OFF)
target_include_directories(commdet_kernels PRIVATE "${PROJECT_SOURCE_DIR}")
target_include_directories(commdet_kernels SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})

# CMake 3.25 drops CUDA_STANDARD 20, so the flag is passed by hand.
set(flags -std=c++20 --extended-lambda --fmad=false -lineinfo
  -Xcompiler=-Wall,-Wextra,-Wno-missing-field-initializers,-ffp-contract=off)
set(assembled ${COMMDET_ASSEMBLED_FROM_80})
if(COMMDET_WERROR)
  list(APPEND flags --Werror=all-warnings)
  if(CMAKE_CUDA_COMPILER_VERSION VERSION_GREATER_EQUAL 12.8)
    # Assembles the kernels for three generations, and fails if one spills a register.
    list(APPEND assembled sm_80 sm_90 sm_120)
    list(APPEND flags -Xptxas=--warn-on-spills)
  endif()
endif()
if(assembled)
  list(REMOVE_DUPLICATES assembled)
  list(JOIN assembled , assembled)
  list(APPEND flags "--generate-code=arch=compute_80,code=[${assembled}]")
endif()
target_compile_options(commdet_kernels PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${flags}>")
