// Clusters a given matrix, so that the linkage can be compared with SciPy's where no distances tie.
//
//     linkage_driver cpu|cuda average|weighted|single|complete
//
// Standard input holds n and then the n * n entries. Standard output gets SciPy's linkage matrix.
#include <iomanip>
#include <iostream>
#include <map>

#include "engine/backends.hpp"
#include "methods/shortest_path/linkage.hpp"

int main(int count, char** arguments) try {
  using namespace commdet;
  const std::vector<std::string> words(arguments, arguments + count);
  const std::map<std::string, Linkage> linkages{{"average", Linkage::average},
                                                {"weighted", Linkage::weighted},
                                                {"single", Linkage::single},
                                                {"complete", Linkage::complete}};
  const Linkage linkage = linkages.at(words.at(2));
  Vertex vertices = 0;
  std::cin >> vertices;
  const Offset stride = methods::row_stride(vertices);
  std::vector<std::uint16_t> entries(stride * vertices, UINT16_MAX);
  std::uint16_t longest = 0;
  for (Vertex row = 0; row < vertices; ++row) {
    for (Vertex column = 0; column < vertices; ++column) {
      std::uint16_t entry = 0;
      std::cin >> entry;
      if (row != column) longest = std::max(longest, entries[row * stride + column] = entry);
    }
  }
  if (!std::cin) throw InvalidInput("the matrix cannot be read");

  const auto engine = words.at(1) == "cuda" ? gpu::make_engine({}) : cpu::make_engine({});
  const Control control;
  const runtime::Monitor monitor(control);
  engine->run({}, monitor, [&] {
    methods::HopMatrix matrix(engine->memory(), vertices, 2);
    engine->memory().upload(matrix.storage.data(), entries.data(), matrix.storage.bytes());
    matrix.diameter = longest;
    const auto merges = methods::agglomerate(*engine, std::move(matrix), linkage, 0, monitor);
    std::cout << std::setprecision(17);
    for (const Merge& merge : methods::to_dendrogram(merges, vertices))
      std::cout << merge.first << ' ' << merge.second << ' ' << merge.height << ' ' << merge.size << '\n';
  });
  return 0;
} catch (const std::exception& error) {
  std::cerr << "linkage_driver: " << error.what() << '\n';
  return 1;
}
