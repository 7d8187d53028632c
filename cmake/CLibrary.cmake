# libcommdet_c, the library of commdet/commdet.h. It is always shared and holds all that it needs of the C++ library,
# so its soname stays when that of libcommdet changes.
add_library(commdet_c_objects OBJECT EXCLUDE_FROM_ALL)
commdet_configure(commdet_c_objects)
commdet_add_folders(commdet_c_objects src/api/c)
target_compile_definitions(commdet_c_objects PRIVATE COMMDET_BUILDING_C)

function(commdet_add_c_library target)
  add_library(${target} SHARED $<TARGET_OBJECTS:commdet_c_objects>)
  set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX VERSION 1.${PROJECT_VERSION} SOVERSION 1)
  target_include_directories(${target} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  target_link_libraries(${target} PRIVATE commdet_internal)
  commdet_export_only(${target} exports_c.map LINKER:--as-needed)
endfunction()

commdet_add_c_library(commdet_c)
add_library(commdet::c ALIAS commdet_c)
if(NOT COMMDET_INSTALL)
  set_target_properties(commdet_c PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
