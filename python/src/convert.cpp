#include "convert.hpp"

#include "api/option_table.hpp"
#include "api/words.hpp"
#include "io/graph_file.hpp"

namespace commdet::python {
namespace {

// The fields of the named tuples Span and RawGraph. By position, they are read several times faster.
enum SpanField { kAddress, kSize, kItemSize };
enum GraphField { kFirst, kSecond, kWeights, kDirected, kOnDevice, kVertices };

nb::handle field(nb::handle tuple, int index) {
  PyObject* found = PyTuple_GetItem(tuple.ptr(), index);
  if (found == nullptr) throw nb::python_error();
  return found;
}

template <class T>
std::span<T> lent(nb::handle span) {
  return {reinterpret_cast<T*>(nb::cast<std::uintptr_t>(field(span, kAddress))),
          nb::cast<std::size_t>(field(span, kSize))};
}

template <class Wide, class Narrow>
std::variant<std::span<const Wide>, std::span<const Narrow>> lent_either(nb::handle span) {
  if (nb::cast<std::size_t>(field(span, kItemSize)) == sizeof(Wide)) return lent<const Wide>(span);
  return lent<const Narrow>(span);
}

/// Each call sets a target from the setting of that key, unless it is absent or None.
class Settings {
 public:
  explicit Settings(const nb::dict& values) {
    for (const auto [key, value] : values)
      values_.emplace_back(nb::borrow<nb::str>(key).c_str(), nb::borrow(value));
  }

  [[nodiscard]] nb::object find(std::string_view key) const {
    const auto found = std::ranges::find(values_, key, &Entry::first);
    return found == values_.end() ? nb::none() : found->second;
  }

  template <class T>
  void array(const char* key, std::span<T>& target) const {
    if (const nb::object value = find(key); !value.is_none()) target = lent<T>(value);
  }

  template <class Target>
  void number(const char* key, Target& target) const {
    set<double>(key, target, "a number");
  }
  template <class T, class Target>
  void whole(const char* key, Target& target) const {
    const nb::object value = find(key);
    if (value.is_none()) return;
    const nb::object index = nb::steal(PyNumber_Index(value.ptr()));
    PyErr_Clear();
    if (!index.is_valid()) refuse(key, "a whole number");
    T number{};
    if (!nb::try_cast(index, number) || std::cmp_less(number, 0)) {
      throw InvalidInput(read::concat(key, " must be from 0 to ",
                                      std::to_string(std::numeric_limits<T>::max()), ", not ",
                                      nb::repr(index).c_str()));
    }
    target = number;
  }
  template <class Target>
  void flag(const char* key, Target& target) const {
    if (const nb::object value = find(key); !value.is_none()) target = static_cast<bool>(nb::bool_(value));
  }
  template <class Target>
  void text(const char* key, Target& target) const {
    set<std::string>(key, target, "a string");
  }
  template <class T, class Target>
  void word(const char* key, Target& target, const api::Words<T>& words) const {
    std::optional<std::string> given;
    text(key, given);
    if (given) target = api::value_for(words, *given, key);
  }

  /// Whichever of the above suits the target's type. Layers and levels need storage, and are left to the
  /// caller.
  template <class Field>
  void any(const char* key, Field& target) const {
    using Value = api::ValueOf<Field>;
    if constexpr (std::is_same_v<Value, bool>) {
      flag(key, target);
    } else if constexpr (std::is_enum_v<Value>) {
      word(key, target, api::words_of(Value()));
    } else if constexpr (std::is_integral_v<Value>) {
      whole<Value>(key, target);
    } else if constexpr (std::is_floating_point_v<Value>) {
      number(key, target);
    } else if constexpr (std::is_arithmetic_v<typename Value::value_type>) {
      array(key, target);
    }
  }

 private:
  [[noreturn]] void refuse(const char* key, const char* kind) const {
    throw nb::type_error(read::concat(key, " must be ", kind, ", not ", nb::repr(find(key)).c_str()).c_str());
  }

  template <class T, class Target>
  void set(const char* key, Target& target, const char* kind) const {
    const nb::object value = find(key);
    if (value.is_none()) return;
    T converted{};
    if (!nb::try_cast(value, converted)) refuse(key, kind);
    target = std::move(converted);
  }

  /// A call gives few settings, so a search here is quicker than making a Python string of each key.
  using Entry = std::pair<std::string_view, nb::object>;
  std::vector<Entry> values_;
};

}  // namespace

std::vector<std::vector<Vertex>> to_vectors(nb::handle arrays) {
  std::vector<std::vector<Vertex>> vectors;
  for (const Given<Vertex>& array : nb::cast<std::vector<Given<Vertex>>>(arrays))
    vectors.emplace_back(array.data(), array.data() + array.size());
  return vectors;
}

nb::object to_text(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal(decoded);
}

nb::list to_texts(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(to_text(text));
  return list;
}

GraphView view_of(nb::handle graph) {
  return {lent_either<std::int64_t, std::int32_t>(field(graph, kFirst)),
          lent<const Vertex>(field(graph, kSecond)), lent_either<double, float>(field(graph, kWeights)),
          static_cast<bool>(nb::bool_(field(graph, kDirected))),
          nb::cast<bool>(field(graph, kOnDevice)) ? Memory::device : Memory::host};
}

std::optional<DeviceEdges> edges_of(nb::handle graph) {
  if (field(graph, kVertices).is_none()) return {};
  const GraphView view = view_of(graph);
  return DeviceEdges{nb::cast<Vertex>(field(graph, kVertices)), lent<const Vertex>(field(graph, kFirst)),
                     view.neighbours, view.weights, view.directed};
}

GivenOptions::GivenOptions(const nb::dict& settings) {
  const Settings get(settings);
  for (const api::OptionInfo& row : api::option_table())
    std::visit([&](auto member) { get.any(row.name, options.*member); }, row.field);
  if (const nb::object layers = get.find("layers"); !layers.is_none()) {
    for (const nb::handle layer : layers) layers_.push_back(view_of(layer));
  }
  options.layers = layers_;
  if (const nb::object levels = get.find("previous_levels"); !levels.is_none()) levels_ = to_vectors(levels);
  options.previous_levels = levels_;
}

ContextOptions context_of(const nb::dict& settings) {
  const Settings get(settings);
  ContextOptions options;
  get.word("backend", options.backend, api::kBackends);
  get.whole<int>("threads", options.threads);
  get.whole<std::size_t>("memory_limit", options.memory_limit);
  get.whole<int>("device", options.device);
  return options;
}

ProfileOptions range_of(const nb::dict& settings) {
  const Settings get(settings);
  ProfileOptions range;
  get.number("the lowest resolution", range.lowest);
  get.number("the highest resolution", range.highest);
  get.whole<int>("samples", range.samples);
  get.whole<int>("seeds", range.seeds);
  return range;
}

read::Options reading_of(const nb::dict& settings) {
  const Settings get(settings);
  read::Options options;
  std::string format = "auto";
  std::optional<std::string> separator;
  get.text("format", format);
  get.text("separator", separator);
  options.format = read::format_named(format);
  if (separator) options.separator = read::separator_named(*separator);
  get.text("source", options.source_column);
  get.text("target", options.target_column);
  get.text("weight", options.weight_column);
  get.text("time", options.time_column);
  get.text("window", options.window);
  get.text("encoding", options.encoding);
  get.word("names", options.naming, read::kNamings);
  get.flag("directed", options.directed);
  get.flag("unweighted", options.unweighted);
  get.flag("bipartite", options.bipartite);
  get.flag("negative", options.negative);
  get.flag("header", options.header);
  get.flag("comments", options.comments);
  get.flag("decimal_comma", options.decimal_comma);
  get.whole<int>("threads", options.threads);
  return options;
}

nb::tuple rows_of(Graph graph) {
  auto held = std::make_unique<Graph>(std::move(graph));
  const nb::capsule owner(held.get(), [](void* all) noexcept { delete static_cast<Graph*>(all); });
  const GraphView view = held.release()->view();
  const auto lend = [&]<class T>(std::span<const T> values) -> nb::object {
    if (values.empty()) return to_numpy(std::vector<T>());
    return nb::ndarray<nb::numpy, const T>(values.data(), {values.size()}, owner).cast();
  };
  return nb::make_tuple(lend(std::get<0>(view.offsets)), lend(view.neighbours),
                        lend(std::get<0>(view.weights)));
}

}  // namespace commdet::python
