#include "io/formats/json.hpp"

#if COMMDET_HAS_JSON
#include <istream>
#include <nlohmann/json.hpp>

namespace commdet::read {
namespace {

using Json = nlohmann::json;

/// Hands the text to the parser a line at a time, so that the line is known.
class LineBuffer final : public std::streambuf {
 public:
  explicit LineBuffer(Input& input) : input_(input) {}
  [[nodiscard]] std::int64_t line() const { return line_; }

 private:
  int_type underflow() override {
    if (rest_.empty()) rest_ = input_.next_block();
    if (rest_.empty()) return traits_type::eof();
    if (text_.ends_with('\n')) ++line_;
    text_ = rest_.substr(0, std::min(rest_.find('\n'), rest_.size() - 1) + 1);
    rest_.remove_prefix(text_.size());
    setg(text_.data(), text_.data(), text_.data() + text_.size());
    return traits_type::to_int_type(text_.front());
  }

  Input& input_;
  std::string_view rest_;
  std::string text_;
  std::int64_t line_ = 1;
};

JsonValue json_value(const Json& value) {
  using Kind = JsonValue::Kind;
  if (value.is_string()) return {Kind::string, value.get<std::string>()};
  return {value.is_null() ? Kind::null : value.is_number() ? Kind::number : Kind::other, value.dump()};
}

}  // namespace

void read_json(Input& input, const std::function<void(const JsonEntry&)>& take) {
  using Event = Json::parse_event_t;
  constexpr int kDeepestValue = 256;
  LineBuffer lines(input);
  JsonEntry entry;
  int entry_depth = 1;
  // Each entry is dropped once it is read.
  const auto on_event = [&](int depth, Event event, const Json& value) {
    if (depth > kDeepestValue)
      throw input.error_at(lines.line(), "values are nested deeper than the limit of ", kDeepestValue);
    if (depth == 1 && event == Event::key) {
      entry.key = value.get<std::string>();
      entry_depth = 1;
    }
    if (depth == 1 && event == Event::array_start && entry.key) entry_depth = 2;
    if (depth != entry_depth || event == Event::key || event == Event::object_start ||
        event == Event::array_start)
      return true;
    entry.is_element = !entry.key || depth == 2;
    entry.kind = value.is_object()  ? JsonEntry::Kind::object
                 : value.is_array() ? JsonEntry::Kind::array
                                    : JsonEntry::Kind::value;
    entry.line = lines.line();
    entry.values.clear();
    if (!value.is_structured()) entry.values.emplace_back("", json_value(value));
    for (auto at = value.begin(); value.is_structured() && at != value.end(); ++at)
      entry.values.emplace_back(value.is_object() ? at.key() : "", json_value(*at));
    take(entry);
    return false;
  };
  try {
    std::istream stream(&lines);
    [[maybe_unused]] const Json rest = Json::parse(stream, on_event);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw input.error_at(lines.line(),
                         "the JSON is malformed: ", on_one_line(cause.substr(cause.find(']') + 1)));
  }
}

}  // namespace commdet::read
#else
void commdet::read::read_json(Input& input, const std::function<void(const JsonEntry&)>& /*take*/) {
  throw InvalidInput(input.name() +
                     ": this build reads no JSON; install nlohmann-json's headers and build it again");
}
#endif
