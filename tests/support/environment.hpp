// Changes the environment, on any system.
#pragma once

#include <cstdlib>

namespace commdet::test {

/// An empty value unsets it.
inline void set_variable(const char* name, const char* value) {
#ifdef _WIN32
  _putenv_s(name, value);
#else
  *value != 0 ? setenv(name, value, 1) : unsetenv(name);
#endif
}

}  // namespace commdet::test
