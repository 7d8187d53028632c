# Installs the libraries, their headers, their CMake package and pkg-config file, and the tool if it is built.
include(CMakePackageConfigHelpers)

set(library commdet)
set(tool commdet-gpu)

# The same objects, linked with the static CUDA runtime; FindNvcc.cmake says why.
function(commdet_make_copy copy original)
  foreach(property IN ITEMS LINK_LIBRARIES LINK_OPTIONS VERSION SOVERSION)
    get_target_property(value ${original} ${property})
    if(value)
      set_property(TARGET ${copy} PROPERTY ${property} "${value}")
    endif()
  endforeach()
  set_target_properties(${copy} PROPERTIES
    CUDA_RUNTIME_LIBRARY Static
    LINKER_LANGUAGE CXX
    OUTPUT_NAME ${original}
    EXPORT_NAME ${original}
    LIBRARY_OUTPUT_DIRECTORY to-install
    RUNTIME_OUTPUT_DIRECTORY to-install)
endfunction()

if(COMMDET_INSTALL_COPIES AND BUILD_SHARED_LIBS)
  set(library commdet_to_install)
  commdet_add_library(${library})
  commdet_make_copy(${library} commdet)
endif()
set(c_library commdet_c)
if(COMMDET_INSTALL_COPIES)
  set(c_library commdet_c_to_install)
  commdet_add_c_library(${c_library})
  commdet_make_copy(${c_library} commdet_c)
endif()
set_target_properties(${c_library} PROPERTIES EXPORT_NAME c)
if(COMMDET_INSTALL_COPIES AND COMMDET_HAS_TOOL)
  set(tool commdet-gpu_to_install)
  add_executable(${tool} $<TARGET_OBJECTS:commdet-gpu>)
  commdet_make_copy(${tool} commdet-gpu)
endif()

set(mpi_tool commdet-mpi)
if(COMMDET_INSTALL_COPIES AND TARGET commdet-mpi)
  set(mpi_tool commdet-mpi_to_install)
  add_executable(${mpi_tool} $<TARGET_OBJECTS:commdet-mpi>)
  commdet_make_copy(${mpi_tool} commdet-mpi)
endif()

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/commdet")
commdet_link_for_install(${library})
commdet_link_for_install(${c_library})
install(TARGETS ${library} ${c_library} EXPORT commdet-targets)
if(NOT COMMDET_HAS_IO)
  set(left_out PATTERN io.hpp EXCLUDE)
endif()
install(DIRECTORY include/commdet TYPE INCLUDE ${left_out})
install(FILES LICENSE TYPE DOC)
install(EXPORT commdet-targets NAMESPACE commdet:: DESTINATION "${package}")
configure_package_config_file(cmake/commdet-config.cmake.in commdet-config.cmake INSTALL_DESTINATION "${package}")
write_basic_package_version_file(commdet-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/commdet-config.cmake" "${PROJECT_BINARY_DIR}/commdet-config-version.cmake"
  DESTINATION "${package}")
# Its paths are relative, so that the installation can be moved.
file(RELATIVE_PATH prefix_from_pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH include_from_prefix "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/commdet.pc.in commdet.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/commdet.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
if(COMMDET_HAS_TOOL)
  commdet_link_for_install(${tool})
  install(TARGETS ${tool} COMPONENT tool)
endif()
if(TARGET commdet-mpi)
  commdet_link_for_install(${mpi_tool})
  install(TARGETS ${mpi_tool} COMPONENT mpi)
endif()
