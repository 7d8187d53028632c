// One description of each field of Options. The checks, the tool's flags, the C API and the Python package
// read it from here; "Adding an option" in docs/architecture.md says what else a new one needs.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "api/method_table.hpp"

namespace commdet::api {

template <class... T>
using FieldOf = std::variant<T Options::*...>;
using OptionField =
    FieldOf<bool, double, std::uint64_t, Method, Objective, std::optional<double>,
            std::optional<std::int32_t>, std::optional<Effort>, std::optional<Linkage>,
            std::optional<Negative>, std::optional<Couple>, std::span<const Vertex>, std::span<const double>,
            std::span<Vertex>, std::span<const GraphView>, std::span<const std::vector<Vertex>>>;

/// Where an option serves, besides in cluster().
enum class Use {
  /// The tool makes a flag of it: --max-size of max_size, and --no-tuning of a switch that is on by default.
  /// Arrays come from files, and so have flags of their own.
  flag,
  /// It defines the objective, so `score` takes it.
  score,
  profile,
  /// On a graph that is spread over ranks, all of which must give the same value.
  ranks,
  /// There too, but each rank may give its own.
  each_rank,
};

struct OptionInfo {
  /// In C++, C and Python.
  const char* name;
  OptionField field;
  /// What messages call it, such as "a size limit".
  const char* noun;
  bool plural = false;
  /// The methods without this feature refuse it.
  std::optional<Feature> needs{};
  EnumSet<Use> uses{};
  /// For the tool's help and Python's.
  const char* help = "";
  /// What the tool's help calls the value, if not N for a whole number and X for any other.
  const char* value_name = nullptr;

  /// Whether it differs from its default.
  [[nodiscard]] bool is_given(const Options& options) const;
  [[nodiscard]] bool is_array() const;
  /// The help, with the methods that take the option.
  [[nodiscard]] std::string describe() const;
};

std::span<const OptionInfo> option_table();

/// Throws InvalidInput, with `refusal` and the option's noun, for a given option that has none of these uses.
void require_use(const Options& options, std::initializer_list<Use> uses, const std::string& refusal);

template <class Field>
constexpr bool kIsArray = requires(Field field) {
  field.size();
};

/// The type of a field's value: T for both T and std::optional<T>.
template <class Field>
using ValueOf = typename decltype(std::optional(std::declval<Field>()))::value_type;

}  // namespace commdet::api
