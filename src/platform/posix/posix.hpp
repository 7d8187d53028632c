// Where the POSIX systems differ from each other.
#pragma once

#include <filesystem>

namespace commdet::platform {

/// Opens a file in this folder that has no name until name_file() gives it one. Returns -1 if the system or
/// the file system cannot.
int open_unnamed(const std::filesystem::path& folder);
void name_file(int descriptor, const std::filesystem::path& path);

/// Empty if it is not known.
std::filesystem::path own_program();

}  // namespace commdet::platform
