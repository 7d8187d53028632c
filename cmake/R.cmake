# R compiles the package's own sources itself. This tells it where the library and its dependencies are.
get_target_property(r_library commdet_internal ALIASED_TARGET)
if(NOT r_library)
  set(r_library commdet_internal)
endif()
set(r_links "'$<TARGET_FILE:${r_library}>'" ${library_flags} -pthread)
foreach(library IN LISTS EXPAT_LIBRARIES ZLIB_LIBRARIES Iconv_LIBRARIES)
  list(APPEND r_links "'${library}'")
endforeach()
if(COMMDET_HAS_CUDA)
  list(APPEND r_links "'$<TARGET_FILE:CUDA::cudart_static>'" -ldl -lrt "'-Wl,-rpath,${CUDAToolkit_LIBRARY_DIR}'")
endif()
if(NOT APPLE)
  list(APPEND r_links -Wl,--exclude-libs,ALL)
endif()
list(JOIN r_links " " r_links)
file(GENERATE OUTPUT r.Makevars CONTENT "CXX_STD = CXX20
PKG_CPPFLAGS = -I'${PROJECT_SOURCE_DIR}/include' -I'${PROJECT_SOURCE_DIR}/src' ${library_flags}
PKG_CXXFLAGS = $(CXX_VISIBILITY)
PKG_LIBS = ${r_links}
")
add_custom_target(commdet_r)
add_dependencies(commdet_r ${r_library})
