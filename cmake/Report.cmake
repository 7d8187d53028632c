# The report, for the tool and the Python module.
include_guard(GLOBAL)

add_library(commdet_report STATIC)
commdet_configure(commdet_report)
commdet_add_folders(commdet_report "${PROJECT_SOURCE_DIR}/src/report")
target_link_libraries(commdet_report PUBLIC commdet_internal fmt::fmt-header-only)
