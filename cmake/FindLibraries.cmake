# Finds the libraries of the readers, the writers and the tool, and decides which of those are built:
#
#   COMMDET_HAS_READERS  Expat and zlib
#   COMMDET_HAS_IO       also fmt, for the writers, commdet/io.hpp and the Python module's reports
#   COMMDET_HAS_TOOL     also CLI11 and nlohmann_json
#
# All but Expat and zlib are used as headers alone.
set(tool_need QUIET)
set(io_need QUIET)
set(reader_need QUIET)
if(COMMDET_TESTS OR (COMMDET_TOOL AND NOT COMMDET_TOOL STREQUAL "AUTO"))
  set(tool_need REQUIRED)
endif()
if(tool_need STREQUAL "REQUIRED" OR (COMMDET_IO AND NOT COMMDET_IO STREQUAL "AUTO"))
  set(io_need REQUIRED)
endif()
if(io_need STREQUAL "REQUIRED" OR COMMDET_PYTHON OR COMMDET_FUZZERS)
  set(reader_need REQUIRED)
endif()

set(COMMDET_HAS_READERS OFF)
set(COMMDET_HAS_IO OFF)
set(COMMDET_HAS_TOOL OFF)
if(NOT (COMMDET_IO OR COMMDET_TOOL OR reader_need STREQUAL "REQUIRED"))
  return()
endif()

find_package(EXPAT ${reader_need})
find_package(ZLIB ${reader_need})
find_package(fmt 8 ${io_need})
find_package(nlohmann_json ${tool_need})
if(EXPAT_FOUND AND ZLIB_FOUND AND (fmt_FOUND OR reader_need STREQUAL "REQUIRED"))
  set(COMMDET_HAS_READERS ON)
endif()
if(COMMDET_HAS_READERS AND fmt_FOUND)
  set(COMMDET_HAS_IO ON)
else()
  message(STATUS "Building without commdet/io.hpp, which needs Expat, zlib and fmt 8 or later")
endif()

if(COMMDET_TOOL OR COMMDET_TESTS)
  find_package(CLI11 ${tool_need})
  if(COMMDET_HAS_IO AND CLI11_FOUND AND nlohmann_json_FOUND)
    set(COMMDET_HAS_TOOL ON)
  else()
    message(WARNING "Building without commdet-gpu, which needs the headers of CLI11, fmt and nlohmann_json, and Expat and zlib")
  endif()
endif()
