// Sets options by name, through the option table.
#include <utility>

#include "api/c/handles.hpp"
#include "api/option_table.hpp"
#include "api/words.hpp"

namespace commdet::c {
namespace {

using ContextField =
    std::variant<Backend ContextOptions::*, int ContextOptions::*, std::size_t ContextOptions::*>;
constexpr std::pair<std::string_view, ContextField> kContextFields[] = {
    {"backend", &ContextOptions::backend},
    {"threads", &ContextOptions::threads},
    {"memory_limit", &ContextOptions::memory_limit},
    {"device", &ContextOptions::device}};

using Levels = std::span<const std::vector<Vertex>>;

template <class Value>
const char* setter_of() {
  if (std::is_enum_v<Value>) return "commdet_options_set_word";
  if (std::is_integral_v<Value>) return "commdet_options_set_integer";
  if (std::is_floating_point_v<Value>) return "commdet_options_set_real";
  if (std::is_same_v<Value, std::span<const Vertex>> || std::is_same_v<Value, Levels>)
    return "commdet_options_set_integers";
  if (std::is_same_v<Value, std::span<const double>>) return "commdet_options_set_reals";
  return std::is_same_v<Value, std::span<Vertex>> ? "commdet_options_set_device_labels"
                                                  : "commdet_options_add_layer";
}

/// `Given` is std::int64_t, double, std::string or a span.
template <class Field, class Given>
void assign(commdet_options& options, const std::string& name, Field& field, const Given& value) {
  using Value = api::ValueOf<Field>;
  if constexpr (std::is_enum_v<Value> && std::is_same_v<Given, std::string>) {
    field = api::value_for(api::words_of(Value()), value, name);
  } else if constexpr (std::is_integral_v<Value> && std::is_integral_v<Given>) {
    constexpr auto kMost = static_cast<std::uint64_t>(std::numeric_limits<Value>::max());
    if (name != "seed" && (value < 0 || std::cmp_greater(value, kMost)))
      throw InvalidInput(name + " must be from 0 to " + std::to_string(kMost) + ", not " +
                         std::to_string(value));
    field = static_cast<Value>(value);
  } else if constexpr (std::is_floating_point_v<Value> && std::is_arithmetic_v<Given>) {
    field = static_cast<Value>(value);
  } else if constexpr (std::is_same_v<Value, Given> && std::is_same_v<Given, std::span<const Vertex>>) {
    field = options.integers[name] = std::vector(value.begin(), value.end());
  } else if constexpr (std::is_same_v<Value, Given> && std::is_same_v<Given, std::span<const double>>) {
    field = options.reals[name] = std::vector(value.begin(), value.end());
  } else if constexpr (std::is_same_v<Value, Levels> && std::is_same_v<Given, std::span<const Vertex>>) {
    value.empty() ? options.levels.clear() : options.levels.push_back({value.begin(), value.end()});
    field = options.levels;
  } else {
    throw InvalidInput(name + " is set with " + setter_of<Value>());
  }
}

template <class Given>
void set_option(commdet_options* handle, const char* key, const Given& value) {
  commdet_options& options = given(handle, "options");
  const std::string name = &given(key, "name");
  std::string known;
  for (const api::OptionInfo& row : api::option_table()) {
    if (row.name == name)
      return std::visit([&](auto member) { assign(options, name, options.search.*member, value); },
                        row.field);
    known.append(known.empty() ? "" : ", ").append(row.name);
  }
  for (const auto& [field_name, field] : kContextFields) {
    known.append(", ").append(field_name);
    if (field_name != name) continue;
    std::visit([&](auto member) { assign(options, name, options.context.*member, value); }, field);
    return void(options.context_names.insert(name));
  }
  throw InvalidInput("there is no option '" + name + "'; there are " + known);
}

}  // namespace
}  // namespace commdet::c

using namespace commdet;

void commdet_options::require_context(const ContextOptions& made_with) const {
  for (const auto& [key, field] : c::kContextFields) {
    const std::string name(key);
    if (context_names.contains(name) &&
        std::visit([&](auto member) { return context.*member != made_with.*member; }, field))
      throw InvalidInput(name + " is an option of the context, which was made with another value");
  }
}

commdet_status commdet_options_create(commdet_options** options, commdet_error** error) {
  return c::create(options, "options", error, [] { return commdet_options(); });
}

commdet_status commdet_options_set_integer(commdet_options* options, const char* name, int64_t value,
                                           commdet_error** error) {
  return c::status_of(error, [&] { c::set_option(options, name, value); });
}

commdet_status commdet_options_set_real(commdet_options* options, const char* name, double value,
                                        commdet_error** error) {
  return c::status_of(error, [&] { c::set_option(options, name, value); });
}

commdet_status commdet_options_set_word(commdet_options* options, const char* name, const char* word,
                                        commdet_error** error) {
  return c::status_of(error, [&] { c::set_option(options, name, std::string(&c::given(word, "word"))); });
}

commdet_status commdet_options_set_integers(commdet_options* options, const char* name, const int32_t* values,
                                            int64_t count, commdet_error** error) {
  return c::status_of(error, [&] { c::set_option(options, name, c::given_array(values, count, "values")); });
}

commdet_status commdet_options_set_reals(commdet_options* options, const char* name, const double* values,
                                         int64_t count, commdet_error** error) {
  return c::status_of(error, [&] { c::set_option(options, name, c::given_array(values, count, "values")); });
}

commdet_status commdet_options_set_device_labels(commdet_options* options, int32_t* labels, int64_t count,
                                                 commdet_error** error) {
  return c::status_of(error, [&] {
    c::given(options, "options").search.device_labels = c::given_array(labels, count, "labels");
  });
}

commdet_status commdet_options_add_layer(commdet_options* options, const commdet_graph* layer,
                                         commdet_error** error) {
  return c::status_of(error, [&] {
    c::given(options, "options").layers.push_back(c::given(layer, "layer").rows("a layer"));
    options->search.layers = options->layers;
  });
}

void commdet_options_free(commdet_options* options) { delete options; }
