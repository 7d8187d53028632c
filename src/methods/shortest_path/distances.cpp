#include "methods/shortest_path/distances.hpp"

#include <cmath>

#include "engine/on_device.hpp"
#include "methods/host_level.hpp"
#include "methods/shortest_path/paths.hpp"

namespace commdet::methods {
namespace {

std::string remedy(const Call& call) {
  return std::string(call.options.coarsen ? "lower coarsen" : "set coarsen, as in --coarsen 2000") +
         ", or use the method leiden";
}

HopMatrix allocate_matrix(const Call& call, int bytes_an_entry) {
  // Querying the free memory takes longer than clustering a small graph, so this much is assumed.
  constexpr double kAlwaysThere = 16 << 20;
  constexpr double kBytesAVertex = 1024;
  runtime::MemorySpace& memory = call.engine.memory();
  const Vertex n = call.problem.level.vertices;
  // The distances from merged clusters take one more byte for each entry of the matrix.
  const double needed = n * (static_cast<double>(row_stride(n)) * (bytes_an_entry + 1) + kBytesAVertex);
  if (needed >= kAlwaysThere || memory.limited()) {
    const auto available = static_cast<double>(memory.available());
    if (needed > available) {
      throw OutOfMemory("shortest-path needs " + runtime::describe_bytes(needed) +
                        " for the distances between " + std::to_string(n) +
                        (call.options.coarsen ? " groups, and " : " vertices, and ") +
                        runtime::describe_bytes(available) + " is available; " + remedy(call));
    }
  }
  return {memory, n, bytes_an_entry};
}

[[noreturn]] void refuse_long_paths(const Call& call) {
  throw InvalidInput("the graph's paths are too long for shortest-path; " + remedy(call));
}

Distances hop_distances(const Call& call) {
  const std::int64_t n = call.problem.level.vertices;
  for (const int bytes : {1, 2}) {
    HopMatrix matrix = allocate_matrix(call, bytes);
    const bool fits = engine::on_device(call.engine, [&](auto& device) {
      return find_hop_distances(device, call.problem.level, call.monitor, matrix);
    });
    if (!fits) continue;
    // The distances from one vertex must sum to less than 2^31.
    if (n * std::min<std::int64_t>(matrix.diameter, (n + 1) / 2) > INT32_MAX) break;
    return {std::move(matrix)};
  }
  refuse_long_paths(call);
}

/// Hops between groups say little, since a single edge makes two of them neighbours. So an arc's length is
/// log(sqrt(volume_a * volume_b) / weight): minus the mean logarithm of the chances that a random walk takes
/// it from either end. Under constant Potts, a group's volume counts only the edges that leave it.
std::vector<float> arc_lengths(const Call& call) {
  const HostLevel level(call, call.problem.level);
  std::vector<double> volumes(level.vertices);
  for (Vertex v = 0; v < level.vertices; ++v) {
    Weight volume = 0;
    if (call.problem.counts_vertices) {
      for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) volume += level.weight(arc);
    } else {
      for (int column = 0; column < level.columns.penalised; ++column) volume += level.weight_of(v, column);
    }
    volumes[v] = static_cast<double>(volume);
  }
  std::vector<float> lengths(*std::max_element(level.end, level.end + level.vertices));
  for (Vertex v = 0; v < level.vertices; ++v) {
    call.monitor.check();
    for (Offset arc = level.begin[v]; arc < level.end[v]; ++arc) {
      const double mean = std::sqrt(volumes[v] * volumes[level.heads[arc]]);
      lengths[arc] = std::log(static_cast<float>(mean / static_cast<double>(level.weight(arc))));
    }
  }
  return lengths;
}

Distances weighted_distances(const Call& call) {
  HopMatrix matrix = allocate_matrix(call, 2);
  const std::vector<float> lengths = arc_lengths(call);
  float longest = 1;
  for (const float length : lengths) longest = std::max(longest, length);
  // Lengths are rounded to whole steps, and to fewer of them if the longest path would not fit an entry.
  for (const std::uint32_t unit : {512, 64, 8, 1}) {
    std::vector<std::uint16_t> steps(lengths.size());
    std::ranges::transform(lengths, steps.begin(), [&](float length) {
      return static_cast<std::uint16_t>(
          std::max(std::ceil(length / longest * static_cast<float>(unit)), 1.0F));
    });
    const auto uploaded = runtime::Buffer<std::uint16_t>::upload(call.engine.memory(), steps);
    engine::on_device(call.engine, [&](auto& device) {
      find_path_lengths(device, call.problem.level, uploaded.data(), call.monitor, matrix);
    });
    // A path that was too long would have a part that just fits.
    if (matrix.diameter + unit < kNoPath && Offset{matrix.vertices} * matrix.diameter <= INT32_MAX)
      return {std::move(matrix), static_cast<double>(unit)};
  }
  refuse_long_paths(call);
}

}  // namespace

Distances find_distances(const Call& call) {
  return call.options.coarsen ? weighted_distances(call) : hop_distances(call);
}

}  // namespace commdet::methods
