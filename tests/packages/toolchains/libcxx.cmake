# As near to a Mac as Linux on x86-64 gets: Clang, libc++, and a long double that is only a double.
set(CMAKE_C_COMPILER clang-19)
set(CMAKE_CXX_COMPILER clang++-19)
set(CMAKE_CXX_FLAGS_INIT "-stdlib=libc++ -mlong-double-64")
# The C library's functions of long doubles would read their arguments wrongly, so this file replaces them.
set(CMAKE_EXE_LINKER_FLAGS_INIT "${CMAKE_CURRENT_LIST_DIR}/short_long_double.cpp -lm")
# libc++ has std::sort of long doubles ready-made, which cannot be replaced; the code uses std::stable_sort.
