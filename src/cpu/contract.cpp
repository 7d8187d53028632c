// Contraction on the CPU: builds the graph with a vertex for each group, summing parallel arcs and dropping
// loops.
//
// Vertices are sorted by group. A thread sums the rows of a group's members in a hash table, and reserves
// room for a batch of coarse rows with one atomic add. That takes one pass over the arcs, with no count
// before and no copy after, but leaves the rows out of order.
#include <optional>

#include "cpu/primitives.hpp"
#include "cpu/workers.hpp"
#include "engine/steps/partitions.hpp"
#include "engine/steps/prepare.hpp"

namespace commdet::cpu {
namespace {

/// The members of group g are members[first[g]] to members[first[g + 1] - 1].
struct Members {
  Buffer<Vertex> first;
  Buffer<Vertex> members;
};

/// A counting sort of the vertices that may have an arc to another group. Each thread counts a range of them
/// in a histogram of its own, so no counter is shared and members stay in order.
Members sort_by_group(Device& device, const engine::Partition& groups) {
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

  Members sorted{Buffer<Vertex>(device, count + 1), Buffer<Vertex>(device, n)};
  Vertex* first = sorted.first.data();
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
  Vertex* members = sorted.members.data();
  for_members([members](Vertex v, Vertex& cursor) { members[cursor++] = v; });
  return sorted;
}

/// The coarse level's arrays, which threads fill from the front.
template <class Sum>
struct CoarseRows {
  Offset* begin;
  Offset* end;
  Vertex* heads;
  Sum* weights;
  std::atomic<Offset>* used;
};

/// Makes the rows of a range of groups. FineSum holds the sum of a fine row, and Sum that of a coarse one.
template <class FineSum, class Sum, class LinksFor>
class RowMaker {
 public:
  RowMaker(const LevelView& level, const engine::Partition& groups, const Members& sorted, VectorUnits units,
           const LinksFor& links_for, const CoarseRows<Sum>& output)
      : level_(level),
        first_(sorted.first.data()),
        members_(sorted.members.data()),
        links_for_(links_for),
        output_(output),
        batch_(level, groups.labels.data(), units) {}

  void make(Vertex first_group, Vertex last_group) {
    constexpr Vertex kAhead = 16;
    const Vertex end = first_[last_group];
    open_ = unwritten_ = first_group;
    for (Vertex i = first_[first_group]; i < end; ++i) {
      const Vertex later = members_[i + std::min(kAhead, end - 1 - i)];
      runtime::prefetch(level_.begin + later);
      runtime::prefetch(level_.end + later);
      const Vertex v = members_[i];
      for (Offset arc = level_.begin[v], last = level_.end[v]; arc < last; arc += kBatchArcs) {
        const Offset length = std::min<Offset>(last - arc, kBatchArcs);
        if (!batch_.has_room(length)) sum_batch();
        batch_.add(v, arc, length);
      }
    }
    sum_batch();
    close_groups_before(last_group);
    write_buffer();
  }

 private:
  /// Finished rows are appended to the level this many links at a time, with one atomic add.
  static constexpr Offset kBuffered = 1024;

  void sum_batch() {
    const int rows = batch_.scan();
    int ends[kBatchRows];
    int groups = 0;
    for (int row = 1; row <= rows; ++row) {
      ends[groups] = row;
      groups += row == rows || batch_.own[row] != batch_.own[row - 1] ? 1 : 0;
    }
    for (int i = 0, row = 0; i < groups; row = ends[i++]) {
      const Vertex group = batch_.own[row];
      const int begin = batch_.first[row];
      const int end = batch_.first[ends[i]];
      close_groups_before(group);
      // The batch's last group may go on in the next.
      if (!links_) links_ = links_for_([&] { return i + 1 < groups ? end - begin : arcs_of(group); });
      links_->add(batch_, begin, end);
    }
  }

  [[nodiscard]] Offset arcs_of(Vertex group) const {
    Offset arcs = 0;
    for (Vertex i = first_[group]; i < first_[group + 1]; ++i) arcs += level_.degree(members_[i]);
    return arcs;
  }

  void close_groups_before(Vertex group) {
    for (; open_ < group; links_.reset()) {
      const Offset count = links_ ? links_->size() : 0;
      if (buffered_ + count > kBuffered) write_buffer();
      if (count > kBuffered) {
        const Offset at = output_.begin[open_] = output_.used->fetch_add(count, std::memory_order_relaxed);
        output_.end[open_] = at + links_->take(output_.heads + at, output_.weights + at, count);
        unwritten_ = ++open_;
        continue;
      }
      output_.begin[open_] = buffered_;
      if (links_) buffered_ += links_->take(heads_ + buffered_, weights_ + buffered_, count);
      output_.end[open_++] = buffered_;
    }
  }

  void write_buffer() {
    const Offset at = output_.used->fetch_add(buffered_, std::memory_order_relaxed);
    std::copy_n(heads_, buffered_, output_.heads + at);
    std::copy_n(weights_, buffered_, output_.weights + at);
    for (buffered_ = 0; unwritten_ < open_; ++unwritten_) {
      output_.begin[unwritten_] += at;
      output_.end[unwritten_] += at;
    }
  }

  const LevelView& level_;
  const Vertex* first_;
  const Vertex* members_;
  const LinksFor links_for_;
  const CoarseRows<Sum> output_;
  RowBatch<FineSum> batch_;
  /// The group that is being summed, and its table once it has an arc.
  Vertex open_ = 0;
  std::optional<std::invoke_result_t<LinksFor, Offset (*)()>> links_;
  /// The rows of the groups from `unwritten_` up to `open_`, whose bounds count from the start of this
  /// buffer.
  Vertex unwritten_ = 0;
  Offset buffered_ = 0;
  Vertex heads_[kBuffered];
  Sum weights_[kBuffered];
};

template <class FineSum, class Sum>
void make_rows(Device& device, Workers& workers, const LevelView& level, const engine::Partition& groups,
               const CoarseRows<Sum>& output) {
  const Members sorted = sort_by_group(device, groups);
  workers.use(device.team().threads_for(level.size()), [&](std::span<Worker> some) {
    device.for_ranges(groups.communities, level.size(), [&](int thread, Offset begin, Offset end) {
      device.team().check();
      with_links<Sum>(
          some[thread].storage, groups.communities, [&]<class LinksFor>(const LinksFor& links_for) {
            RowMaker<FineSum, Sum, LinksFor>(level, groups, sorted, device.units(), links_for, output)
                .make(static_cast<Vertex>(begin), static_cast<Vertex>(end));
          });
    });
  });
}

}  // namespace

engine::Level contract(Device& device, Workers& workers, const LevelView& level,
                       const engine::Partition& groups, bool wide) {
  engine::Level coarse;
  const Vertex n = coarse.vertices = groups.communities;
  coarse.row_storage = Buffer<Offset>(device, 2 * Offset{n});
  // Room for the worst case. What is not used is never touched, and is given back below.
  coarse.arcs = std::min(level.arcs, Offset{n} * (n - 1));
  coarse.head_storage = Buffer<Vertex>(device, coarse.arcs);
  std::atomic<Offset> used = 0;
  Offset* const begin = coarse.row_storage.data();
  Offset* const end = begin + n;
  Vertex* const heads = coarse.head_storage.data();
  const engine::WeightWriter weights = engine::allocate_weights(device, coarse, wide);
  if (wide) {
    with_row_sum(level, [&]<class FineSum>(FineSum) {
      make_rows<FineSum, Weight>(device, workers, level, groups, {begin, end, heads, weights.wide, &used});
    });
  } else {
    make_rows<std::uint32_t, std::uint32_t>(device, workers, level, groups,
                                            {begin, end, heads, weights.narrow, &used});
  }

  coarse.arcs = used;
  coarse.head_storage.truncate(coarse.arcs);
  wide ? coarse.wide_storage.truncate(coarse.arcs) : coarse.narrow_storage.truncate(coarse.arcs);
  coarse.begin = begin;
  coarse.end = end;
  coarse.heads = coarse.head_storage.data();
  engine::adopt_degrees(
      coarse, device.summarise(n, [&](Offset v) { return engine::summary_of_degree(end[v] - begin[v]); }));
  engine::adopt_volumes(device, coarse, level, groups);
  return coarse;
}

}  // namespace commdet::cpu
