#include "cpu/members.hpp"

namespace commdet::cpu {

Members::Members(Device& device, const LevelView& level, const engine::Partition& groups) : level_(level) {
  sort(device, groups);
  const Offset members = first()[groups.communities];
  const Offset blocks = divide_up(members, kBlock);
  arcs_before_ = Buffer<Offset>(device, blocks + 1);
  Offset* const sums = arcs_before_.data();
  device.for_ranges(blocks, members, [&](int /*thread*/, Offset begin, Offset end) {
    for (Offset block = begin; block < end; ++block) {
      Offset sum = 0;
      for (Offset i = block * kBlock, last = std::min(i + kBlock, members); i < last; ++i)
        sum += degree_of(i);
      sums[block] = sum;
    }
  });
  sums[blocks] = 0;
  device.exclusive_sum(sums, blocks + 1);
}

Offset Members::position_of(Vertex group) const {
  const Vertex member = first()[group];
  Offset position = arcs_before_.data()[member / kBlock];
  for (Vertex i = member / kBlock * kBlock; i < member; ++i) position += degree_of(i);
  return position;
}

Members::Place Members::place_of(Offset position) const {
  const Offset* const sums = arcs_before_.data();
  const Offset block = std::upper_bound(sums, sums + arcs_before_.size(), position) - sums - 1;
  Place place{static_cast<Vertex>(block * kBlock), position - sums[block]};
  while (place.arc >= degree_of(place.member)) place.arc -= degree_of(place.member++);
  return place;
}

// A counting sort. Each thread counts a range of the vertices in a histogram of its own, so no counter is
// shared and members stay in order.
void Members::sort(Device& device, const engine::Partition& groups) {
  const auto n = static_cast<Offset>(groups.labels.size());
  const Offset count = groups.communities;
  // The histograms together take at most four entries a vertex.
  const int parts = static_cast<int>(std::min<Offset>(device.team().threads_for(n), 4 * n / count));
  const auto histograms = Buffer<Vertex>::zeros(device, parts * count);
  const auto for_members = [&](const auto& f) {
    device.team().for_parts(parts, [&](int part) {
      const Vertex* labels = groups.labels.data();
      const std::uint8_t* interior = groups.interior.data();
      Vertex* histogram = histograms.data() + part * count;
      for (Offset v = n * part / parts, end = n * (part + 1) / parts; v < end; ++v) {
        if (interior == nullptr || interior[v] != engine::kInterior)
          f(static_cast<Vertex>(v), histogram[labels[v]]);
      }
    });
  };
  for_members([](Vertex /*v*/, Vertex& counter) { ++counter; });

  first_ = Buffer<Vertex>(device, count + 1);
  members_ = Buffer<Vertex>(device, n);
  Vertex* first = first_.data();
  Vertex* counters = histograms.data();
  device.for_each(count, [=](Offset group) {
    first[group] = 0;
    for (int part = 0; part < parts; ++part) first[group] += counters[part * count + group];
  });
  first[count] = 0;
  device.exclusive_sum(first, count + 1);
  device.for_each(count, [=](Offset group) {
    Vertex cursor = first[group];
    for (int part = 0; part < parts; ++part) cursor += std::exchange(counters[part * count + group], cursor);
  });
  Vertex* members = members_.data();
  for_members([members](Vertex v, Vertex& cursor) { members[cursor++] = v; });
}

}  // namespace commdet::cpu
