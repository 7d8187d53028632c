// Marks the symbols that a shared build exports. On Windows the C++ library is always static.
#pragma once

#ifdef _WIN32
#define COMMDET_API
#else
#define COMMDET_API __attribute__((visibility("default")))
#endif
