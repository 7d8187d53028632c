# The CPU backend's vector code needs the headers of Highway, and not its library.
find_path(COMMDET_HIGHWAY hwy/highway.h DOC "The folder that holds hwy/highway.h")
if(COMMDET_HIGHWAY)
  # Later releases keep their version in another header.
  file(STRINGS "${COMMDET_HIGHWAY}/hwy/highway.h" highway_version REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
  string(REGEX MATCHALL "[0-9]+" highway_version "${highway_version}")
  string(JOIN . highway_version ${highway_version})
  if(NOT highway_version STREQUAL "" AND highway_version VERSION_LESS 1.0.3)
    set(COMMDET_HIGHWAY OFF)
  endif()
endif()
if(NOT COMMDET_HIGHWAY AND COMMDET_TESTS)
  message(FATAL_ERROR "The tests need the headers of Highway (Debian: libhwy-dev)")
elseif(NOT COMMDET_HIGHWAY)
  message(WARNING "Building without vector code, so the CPU backend will be slower. It needs the headers of Highway "
    "1.0.3 or later (Debian: libhwy-dev; conda-forge: libhwy)")
endif()
