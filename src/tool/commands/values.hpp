// Flags for each kind of value, parsed more strictly than CLI11 would.
#pragma once

#include <CLI/CLI.hpp>
#include <charconv>

#include "api/words.hpp"
#include "io/text/numbers.hpp"
#include "tool/commands/files.hpp"

namespace commdet::cli {

/// A flag for one value, or for a list of them between commas.
template <class Target, class Parse>
CLI::Option* add_parsed(CLI::App& app, const std::string& flag, Target& target, const std::string& help,
                        const Parse& parse) {
  if constexpr (requires { target.emplace_back(); }) {
    const auto add = [&target, parse](const std::vector<std::string>& texts) {
      for (const std::string& text : texts) target.push_back(parse(text));
    };
    return app.add_option_function<std::vector<std::string>>(flag, add, help)
        ->delimiter(',')
        ->allow_extra_args(false);
  } else {
    const auto set = [&target, parse](const std::string& text) { target = parse(text); };
    return app.add_option_function<std::string>(flag, set, help);
  }
}

template <class T, class Target>
void add_choice(CLI::App& app, const std::string& flag, Target& target, const api::Words<T>& words,
                const std::string& help) {
  std::vector<std::string> choices;
  for (const auto& word : words) choices.push_back(word.first);
  const auto parse = [&words](const std::string& text) {
    return std::ranges::find(words, text, &std::pair<std::string, T>::first)->second;
  };
  add_parsed(app, flag, target, help, parse)->check(CLI::IsMember(choices))->type_name("");
}

/// Decimal and in range. CLI11 would read 010 as 8, and -1 as the greatest unsigned number.
template <class T, class Target>
CLI::Option* add_whole(CLI::App& app, const std::string& flag, Target& target, const std::string& help) {
  const auto parse = [flag](const std::string& text) {
    T value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || text.starts_with('-')) {
      throw InvalidInput(flag + " needs a whole number from 0 to " +
                         std::to_string(std::numeric_limits<T>::max()) + ", not " + read::excerpt(text));
    }
    return value;
  };
  return add_parsed(app, flag, target, help, parse)->type_name("N");
}

/// CLI11 would read an empty text, as from an unset variable, as 0.
template <class Target>
CLI::Option* add_real(CLI::App& app, const std::string& flag, Target& target, const std::string& help) {
  const auto parse = [flag](const std::string& text) {
    const std::optional<double> value =
        text.find(',') == std::string::npos ? read::to_number(text) : std::nullopt;
    if (!value) throw InvalidInput(flag + " needs a number such as 0.5, not " + read::excerpt(text));
    return *value;
  };
  return add_parsed(app, flag, target, help, parse)->type_name("X");
}

inline CLI::Option* add_path(CLI::App& app, const std::string& flag, Path& path, const std::string& help) {
  return app
      .add_option_function<std::string>(
          flag, [&path](const std::string& text) { path = text; }, help)
      ->type_name("FILE");
}

}  // namespace commdet::cli
