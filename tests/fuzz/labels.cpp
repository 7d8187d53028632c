// Any bytes are refused with one of our errors, or give what each reader of labels promises.
#include "io/labels.hpp"

#include "file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) try {
  using namespace commdet;
  const read::Names names =
      size % 2 == 0 ? read::Names::counting(1, 3) : *read::Names::listed({"a", "b c", "=d"});
  const std::string path = test::file_of(bytes, size);
  const auto require = [](bool holds) { holds ? void() : std::abort(); };
  // The length picks the reader.
  if (const std::size_t reader = size / 2 % 4; reader == 0) {
    const std::vector<Vertex> labels = read::read_labels(path, names, {}).labels;
    require(labels.size() == 3 && std::ranges::min(labels) == 0 && std::ranges::max(labels) <= 2);
  } else if (reader == 1) {
    const read::PartialLabels found = read::read_partial_labels(path, names, {});
    require(found.labels.size() == 3 && std::ranges::max(found.labels) < std::ssize(found.texts));
  } else if (reader == 2) {
    for (const std::vector<Vertex>& members : read::read_memberships(path, names, {}).communities)
      require(!members.empty() && std::ranges::is_sorted(members) && members.back() <= 2);
  } else {
    const std::vector<double> numbers = read::read_vertex_numbers(path, names, {}).numbers;
    require(numbers.size() == 3 && std::ranges::min(numbers) >= 0);
  }
  return 0;
} catch (const commdet::Error&) {
  return 0;
}
