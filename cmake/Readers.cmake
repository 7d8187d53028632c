# The readers of graph files, for the tool and the Python module.
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)

add_library(commdet_read STATIC)
commdet_configure(commdet_read)
commdet_add_folders(commdet_read src/io src/io/formats src/io/table src/io/text APART json)
target_link_libraries(commdet_read PUBLIC commdet_internal PRIVATE EXPAT::EXPAT ZLIB::ZLIB)
# The Python module can do without JSON, which the tool always has.
find_package(nlohmann_json QUIET)
target_compile_definitions(commdet_read PRIVATE COMMDET_HAS_JSON=$<BOOL:${nlohmann_json_FOUND}>)
if(nlohmann_json_FOUND)
  target_link_libraries(commdet_read PRIVATE nlohmann_json::nlohmann_json)
endif()
