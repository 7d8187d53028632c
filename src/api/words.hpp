// What the command line, C and Python call each option's values.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "api/method_table.hpp"

namespace commdet::api {

template <class T>
using Words = std::vector<std::pair<std::string, T>>;

inline const Words<Method> kMethods = [] {
  Words<Method> words;
  for (const MethodInfo& row : method_table()) words.emplace_back(row.name, row.method);
  return words;
}();
inline const Words<Backend> kBackends{
    {"auto", Backend::automatic}, {"cpu", Backend::cpu}, {"cuda", Backend::cuda}};
inline const Words<Effort> kEfforts{
    {"fast", Effort::fast}, {"default", Effort::standard}, {"best", Effort::best}};
inline const Words<Objective> kObjectives{{"modularity", Objective::modularity},
                                          {"cpm", Objective::constant_potts}};
inline const Words<Linkage> kLinkages{{"average", Linkage::average},
                                      {"weighted", Linkage::weighted},
                                      {"single", Linkage::single},
                                      {"complete", Linkage::complete}};
inline const Words<Negative> kNegatives{{"symmetric", Negative::symmetric},
                                        {"asymmetric", Negative::asymmetric}};
inline const Words<Couple> kCouples{{"next", Couple::next}, {"all", Couple::all}};

inline const Words<Method>& words_of(Method /*type*/) { return kMethods; }
inline const Words<Backend>& words_of(Backend /*type*/) { return kBackends; }
inline const Words<Effort>& words_of(Effort /*type*/) { return kEfforts; }
inline const Words<Objective>& words_of(Objective /*type*/) { return kObjectives; }
inline const Words<Linkage>& words_of(Linkage /*type*/) { return kLinkages; }
inline const Words<Negative>& words_of(Negative /*type*/) { return kNegatives; }
inline const Words<Couple>& words_of(Couple /*type*/) { return kCouples; }

/// Throws InvalidInput, with the option's name and its choices, for a word that is none of them.
template <class T>
T value_for(const Words<T>& words, const std::string& word, const std::string& option) {
  std::string known;
  for (const auto& [choice, value] : words) {
    if (choice == word) return value;
    known += (known.empty() ? "'" : ", '") + choice + "'";
  }
  throw InvalidInput(option + " must be one of " + known + ", not '" + word + "'");
}

template <class T>
const std::string& word_for(const Words<T>& words, T value) {
  return std::ranges::find(words, value, &std::pair<std::string, T>::second)->first;
}

}  // namespace commdet::api
