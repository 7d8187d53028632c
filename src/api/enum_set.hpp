// A set of enumerators, for the rows of a constant table.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace commdet::api {

template <class Enum>
class EnumSet {
 public:
  constexpr EnumSet(std::initializer_list<Enum> members) {
    for (const Enum member : members) bits_ |= 1U << static_cast<int>(member);
  }
  [[nodiscard]] constexpr bool has(Enum member) const { return (bits_ >> static_cast<int>(member) & 1) != 0; }

 private:
  std::uint32_t bits_ = 0;
};

}  // namespace commdet::api
