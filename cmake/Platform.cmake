# What depends on the operating system and its toolchain:
#
#   platform_folders     those of src/platform that this system takes
#   platform_libraries   what they link
#   platform_flags       for our own C++ sources
#   library_flags        for all that includes the public headers, or links the library
#   uses_libcxx          whether the standard library is LLVM's
include(CheckCXXSourceCompiles)
include(CheckCXXSymbolExists)

if(MSVC)
  message(FATAL_ERROR "commdet needs GCC or Clang, for their 128-bit integers. On Windows, use MinGW-w64")
elseif(WIN32)
  set(platform_folders src/platform src/platform/windows)
  set(platform_libraries synchronization)
  if(BUILD_SHARED_LIBS)
    message(FATAL_ERROR "On Windows the C++ library is static. libcommdet_c is always a DLL")
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC puts vectors of 32 bytes on a stack that it aligns to only 16 (its bug 54412).
    set(platform_flags -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
    # What we link then needs none of the compiler's DLLs.
    add_link_options(-static)
  endif()
elseif(APPLE)
  set(platform_folders src/platform src/platform/posix src/platform/macos)
  # With modules and libc++ 22, Apple's math.h includes a part of float.h, and a later include then gives nothing.
  set(platform_flags -fno-cxx-modules)
elseif(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(platform_folders src/platform src/platform/posix src/platform/linux)
else()
  message(FATAL_ERROR "commdet runs on Linux, macOS and Windows, not on ${CMAKE_SYSTEM_NAME}")
endif()

check_cxx_symbol_exists(_LIBCPP_VERSION cstddef uses_libcxx)
if(uses_libcxx)
  check_cxx_source_compiles("#include <cstddef>\nstatic_assert(_LIBCPP_VERSION >= 200000, \"\");\nint main() {}" has_stop_token)
  if(NOT has_stop_token)
    set(library_flags -fexperimental-library)
  endif()
endif()

# Lets a shared library export only what a version script names. The other systems go by the symbols' own marks.
function(commdet_export_only target script)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(${target} PRIVATE ${ARGN} "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/${script}")
  endif()
endfunction()
