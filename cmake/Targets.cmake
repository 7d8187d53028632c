# What the targets share.

# Sets what every target of ours is compiled with.
function(commdet_configure target)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/include")
  target_compile_features(${target} PUBLIC cxx_std_20)
  # A fused multiply-add would round a gain differently from one processor to the next.
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers;-ffp-contract=off;-fopenmp-simd;${platform_flags};${library_flags};$<$<BOOL:${COMMDET_WERROR}>:-Werror>>")
  # The caller's list of further flags for this one target.
  target_compile_options(${target} PRIVATE ${COMMDET_FLAGS_${target}})
  target_compile_definitions(${target} PRIVATE
    COMMDET_HAS_CUDA=$<BOOL:${COMMDET_HAS_CUDA}> COMMDET_HAS_HIGHWAY=$<BOOL:${COMMDET_HIGHWAY}>)
  set_target_properties(${target} PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden
    CUDA_VISIBILITY_PRESET hidden
    VISIBILITY_INLINES_HIDDEN ON
    UNITY_BUILD ON
    UNITY_BUILD_MODE GROUP)
endfunction()

# Adds the .cpp files of each folder. Parsing headers takes most of a build, so a folder is compiled as one unit,
# but for the files whose names match the pattern APART. Those that match EXCEPT are left out.
function(commdet_add_folders target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "APART;EXCEPT" "")
  foreach(folder IN LISTS given_UNPARSED_ARGUMENTS)
    file(GLOB sources "${folder}/*.cpp")
    # A new file changes its folder's time, which makes the build configure itself again.
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${folder}")
    if(given_EXCEPT)
      list(FILTER sources EXCLUDE REGEX "/(${given_EXCEPT})\\.cpp$")
    endif()
    target_sources(${target} PRIVATE ${sources})
    if(given_APART)
      list(FILTER sources EXCLUDE REGEX "/(${given_APART})\\.cpp$")
    endif()
    get_filename_component(group "${folder}" ABSOLUTE)
    file(RELATIVE_PATH group "${PROJECT_SOURCE_DIR}" "${group}")
    string(MAKE_C_IDENTIFIER "${group}" group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Sets `result` to a folder and all folders below it.
function(commdet_folders_in result root)
  get_filename_component(root "${root}" ABSOLUTE)
  file(GLOB_RECURSE entries LIST_DIRECTORIES true "${root}/*")
  set(folders "${root}")
  foreach(entry IN LISTS entries)
    if(IS_DIRECTORY "${entry}")
      list(APPEND folders "${entry}")
    endif()
  endforeach()
  set(${result} ${folders} PARENT_SCOPE)
endfunction()

# Makes a library of the objects. Further arguments go to add_library.
function(commdet_add_library target)
  add_library(${target} ${ARGN} $<TARGET_OBJECTS:commdet_entry> $<TARGET_OBJECTS:commdet_objects>)
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  target_link_libraries(${target} PRIVATE Threads::Threads ${platform_libraries})
  target_compile_options(${target} INTERFACE ${library_flags})
  target_link_options(${target} PUBLIC ${library_flags})
  if(COMMDET_HAS_READERS)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:commdet_io>)
    # A program that reads no file links an installed static library without them.
    foreach(library IN LISTS reader_libraries)
      target_link_libraries(${target} PRIVATE
        "$<BUILD_INTERFACE:${library}>" "$<INSTALL_INTERFACE:$<TARGET_NAME_IF_EXISTS:${library}>>")
    endforeach()
  endif()
  if(NOT COMMDET_HAS_CUDA)
    return()
  endif()
  target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS})
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:commdet_kernels>)
  # The program or shared library that is being linked chooses the runtime, as it would for CUDA code of its own.
  set(shared "$<STREQUAL:$<UPPER_CASE:$<TARGET_PROPERTY:CUDA_RUNTIME_LIBRARY>>,SHARED>")
  target_link_libraries(${target} PRIVATE "$<IF:${shared},CUDA::cudart,CUDA::cudart_static>")
  # For the shared runtime and for cuBLAS, which is loaded on demand. CMake leaves the toolkit out of the rpath
  # when it is one of the compiler's implicit directories.
  target_link_options(${target} PUBLIC "$<BUILD_INTERFACE:LINKER:-rpath,${CUDAToolkit_LIBRARY_DIR}>")
endfunction()

# Links a target with the rpath that it will be installed with. Otherwise CMake reserves room for that with an empty
# entry, which the loader takes for the current directory.
function(commdet_link_for_install target)
  set_target_properties(${target} PROPERTIES BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()
