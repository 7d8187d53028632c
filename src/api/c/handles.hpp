// What stands behind the handles of commdet/commdet.h, and how a C++ exception becomes a status.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "commdet/commdet.h"
#include "commdet/commdet.hpp"

// NOLINTBEGIN(readability-identifier-naming)
struct commdet_error {
  std::string message;
};

struct commdet_graph {
  commdet::Graph owned;
  commdet::GraphView view;
  /// In place of the view.
  std::optional<commdet::DeviceEdges> edges;

  /// Throws InvalidInput for edges in device memory. `use` is such as "a layer".
  [[nodiscard]] const commdet::GraphView& rows(const char* use) const;
};

struct commdet_options {
  commdet::Options search;
  commdet::ContextOptions context;
  /// The names of the context's options that were set.
  std::set<std::string> context_names;
  /// What the spans in `search` point to.
  std::map<std::string, std::vector<commdet::Vertex>> integers;
  std::map<std::string, std::vector<double>> reals;
  std::vector<std::vector<commdet::Vertex>> levels{};
  std::vector<commdet::GraphView> layers;

  /// Throws InvalidInput if they ask for another context than one with these options.
  void require_context(const commdet::ContextOptions& made_with) const;
};

struct commdet_context {
  commdet::ContextOptions options;
  commdet::Context context;
};

struct commdet_stop {
  std::stop_source source;
};

struct commdet_result {
  commdet::Result found;
  std::vector<double> linkage_matrix;
};
// NOLINTEND(readability-identifier-naming)

namespace commdet::c {

/// Within a handler: the status of the current exception, whose message goes to `error`.
commdet_status report_failure(commdet_error** error) noexcept;

template <class Work>
commdet_status status_of(commdet_error** error, const Work& work) noexcept try {
  if (error != nullptr) *error = nullptr;
  work();
  return COMMDET_OK;
} catch (...) {
  return report_failure(error);
}

/// Throws InvalidInput for null. `what` is the parameter's name.
template <class T>
T& given(T* pointer, const char* what) {
  if (pointer == nullptr) throw InvalidInput(std::string("`") + what + "` is NULL");
  return *pointer;
}

template <class T>
std::span<T> given_array(T* values, std::int64_t count, const char* what) {
  if (count < 0) throw InvalidInput(std::string("the count of `") + what + "` is negative");
  return {count == 0 ? nullptr : &given(values, what), static_cast<std::size_t>(count)};
}

/// Sets *handle to what make() returns, or to null if that throws.
template <class Handle, class Make>
commdet_status create(Handle** handle, const char* what, commdet_error** error, const Make& make) noexcept {
  return status_of(error, [&] {
    given(handle, what) = nullptr;
    *handle = new Handle(make());  // NOLINT(bugprone-unhandled-exception-at-new)
  });
}

}  // namespace commdet::c
