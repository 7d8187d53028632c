// Any bytes are refused with one of our errors, or give a graph that passes the library's own checks.
#include "commdet/commdet.hpp"
#include "file.hpp"
#include "io/graph_file.hpp"

#ifndef COMMDET_FORMAT
#define COMMDET_FORMAT detect
#endif

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace commdet;
  // The length picks the options, so that any real file serves as a seed.
  const read::Options options{.format = read::Format::COMMDET_FORMAT,
                              .directed = (size & 1) != 0,
                              .unweighted = (size & 6) == 6,
                              .bipartite = (size & 49) == 49,
                              .decimal_comma = (size & 8) != 0,
                              .threads = 1,
                              .memory_limit = std::size_t{4} << 20};
  // Some inputs are repeated, to reach the parser of the rows that follow a table's sample.
  constexpr std::size_t kRepeatedTo = 16384;
  std::string text(reinterpret_cast<const char*>(bytes), size);
  while (size % 7 == 6 && text.size() < kRepeatedTo) text += text;
  read::NamedGraph input;
  try {
    input = read::read_graph(test::file_of(text.data(), text.size()), options);
  } catch (const Error&) {
    return 0;
  }
  for (Vertex v = 0; v < input.graph.vertices(); ++v) {
    if (input.names.find(input.names[v]) != v) std::abort();
  }
  const double quality = modularity(input.graph.view(), std::vector<Vertex>(input.names.size()));
  if (!(std::abs(quality) < 1e-9)) std::abort();
  return 0;
}
