// Between the library's types and Python's. All of it needs the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "commdet/commdet.hpp"
#include "gil.hpp"
#include "io/options.hpp"

namespace commdet::python {

namespace nb = nanobind;

template <class T>
using Given = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<const T> span_of(const Given<T>& array) {
  return {array.data(), array.size()};
}

/// Empty for None.
template <class T>
std::vector<T> copy_of(nb::handle array) {
  if (array.is_none()) return {};
  const auto given = nb::cast<Given<T>>(array);
  return {given.data(), given.data() + given.size()};
}

/// From a sequence of int32 arrays.
std::vector<std::vector<Vertex>> to_vectors(nb::handle arrays);

/// An array that owns the values, in rows if `columns` is not 0.
template <class T>
nb::object to_numpy(std::vector<T> values, std::size_t columns = 0) {
  values.reserve(1);  // even an empty array needs an address
  auto held = std::make_unique<std::vector<T>>(std::move(values));
  const nb::capsule owner(held.get(), [](void* all) noexcept { delete static_cast<std::vector<T>*>(all); });
  std::vector<T>& owned = *held.release();
  const std::size_t shape[] = {owned.size() / std::max<std::size_t>(columns, 1), columns};
  return nb::ndarray<nb::numpy, T>(owned.data(), columns == 0 ? 1 : 2, shape, owner).cast();
}

/// Bytes that are not UTF-8, as in a file's name, are replaced.
nb::object to_text(std::string_view text);
nb::list to_texts(const std::vector<std::string>& texts);

/// From a RawGraph, whose arrays they borrow.
GraphView view_of(nb::handle graph);
std::optional<DeviceEdges> edges_of(nb::handle graph);

/// The options in a dictionary of settings, whose arrays they borrow.
class GivenOptions {
 public:
  explicit GivenOptions(const nb::dict& settings);
  GivenOptions(const GivenOptions&) = delete;
  GivenOptions& operator=(const GivenOptions&) = delete;

  Options options;

 private:
  std::vector<GraphView> layers_;
  std::vector<std::vector<Vertex>> levels_;
};

ContextOptions context_of(const nb::dict& settings);
ProfileOptions range_of(const nb::dict& settings);
read::Options reading_of(const nb::dict& settings);

/// The offsets, neighbours and weights, which keep the graph alive.
nb::tuple rows_of(Graph graph);

}  // namespace commdet::python
