# The readers and writers, which become a part of the library.
add_library(commdet_io OBJECT)
commdet_configure(commdet_io)
commdet_add_folders(commdet_io src/io src/io/formats src/io/table src/io/text APART json)
target_link_libraries(commdet_io PRIVATE EXPAT::EXPAT ZLIB::ZLIB)

target_compile_definitions(commdet_io PRIVATE COMMDET_HAS_JSON=$<BOOL:${nlohmann_json_FOUND}>)
if(nlohmann_json_FOUND)
  target_link_libraries(commdet_io PRIVATE nlohmann_json::nlohmann_json)
endif()

if(COMMDET_HAS_IO)
  commdet_add_folders(commdet_io src/io/write)
  commdet_add_folders(commdet_entry src/api/files)
  target_link_libraries(commdet_io PRIVATE fmt::fmt-header-only)
  target_link_libraries(commdet_entry PRIVATE fmt::fmt-header-only)
endif()
