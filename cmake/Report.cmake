# The writers and the report, for the tool and the Python module.
include_guard(GLOBAL)

add_library(commdet_write STATIC)
commdet_configure(commdet_write)
commdet_add_folders(commdet_write "${PROJECT_SOURCE_DIR}/src/io/write")
target_link_libraries(commdet_write PUBLIC commdet_read fmt::fmt-header-only PRIVATE ZLIB::ZLIB)

add_library(commdet_report STATIC)
commdet_configure(commdet_report)
commdet_add_folders(commdet_report "${PROJECT_SOURCE_DIR}/src/report")
target_link_libraries(commdet_report PUBLIC commdet_write)
