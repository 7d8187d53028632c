// Contraction on the CPU: builds the graph with a vertex for each group, summing parallel arcs and dropping
// loops.
//
// Vertices are sorted by group. A thread sums the rows of a group's members in a hash table, and reserves
// room for a batch of coarse rows with one atomic add. That takes one pass over the arcs, with no count
// before and no copy after, but leaves the rows out of order. A huge group is left for all threads to share.
#include <optional>

#include "cpu/members.hpp"
#include "cpu/primitives.hpp"
#include "cpu/shared_links.hpp"
#include "engine/steps/partitions.hpp"
#include "engine/steps/prepare.hpp"

namespace commdet::cpu {
namespace {

/// The coarse level's arrays, which threads fill from the front.
template <class Sum>
struct CoarseRows {
  Offset* begin;
  Offset* end;
  Vertex* heads;
  Sum* weights;
  Offset* used;
};

/// Makes the rows of a range of groups. FineSum holds the sum of a fine row, and Sum that of a coarse one.
template <class FineSum, class Sum, class LinksFor>
class RowMaker {
 public:
  RowMaker(const LevelView& level, const engine::Partition& groups, const Members& sorted, VectorUnits units,
           const LinksFor& links_for, const CoarseRows<Sum>& output)
      : level_(level),
        first_(sorted.first()),
        members_(sorted.vertices()),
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
      batch_.add_in_parts(v, level_.begin[v], level_.degree(v), [&] { sum_batch(); });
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
        const Offset at = output_.begin[open_] = Atomics{}.add(output_.used, count);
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
    const Offset at = Atomics{}.add(output_.used, buffered_);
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

/// Makes the row of a huge group on all threads.
template <class Sum>
void make_shared_row(Device& device, std::span<Worker> workers, const LevelView& level, const Vertex* labels,
                     const Members& members, Vertex group, SharedLinks& links,
                     const CoarseRows<Sum>& output) {
  const Offset start = members.position_of(group);
  links.sum(workers, labels, members.position_of(group + 1) - start,
            [&](Offset begin, Offset end, const auto& add) {
              for (Members::Place place = members.place_of(start + begin); begin < end;
                   place = {place.member + 1, 0}) {
                const Vertex v = members.vertices()[place.member];
                const Offset length = std::min(level.degree(v) - place.arc, end - begin);
                add(v, level.begin[v] + place.arc, length);
                begin += length;
              }
            });
  std::vector<Offset> starts;
  output.begin[group] = *output.used;
  for (const Worker& worker : workers)
    starts.push_back(std::exchange(*output.used, *output.used + std::ssize(worker.labels)));
  output.end[group] = *output.used;
  Team& team = device.team();
  team.for_indices(team.threads_for(kStepsAnArc * (output.end[group] - output.begin[group])),
                   std::ssize(workers), [&](int /*thread*/, Offset part) {
                     Offset arc = starts[part];
                     for (const Vertex head : workers[part].labels) {
                       output.heads[arc] = head;
                       output.weights[arc++] = static_cast<Sum>(links.take(head));
                     }
                   });
}

template <class FineSum, class Sum>
void make_rows(Device& device, Workers& workers, const LevelView& level, const engine::Partition& groups,
               const CoarseRows<Sum>& output) {
  const Members members(device, level, groups);
  const Vertex* const labels = groups.labels.data();
  const Offset arcs = std::max<Offset>(members.arcs(), 1);
  const auto group_at = [&](Offset position) {
    if (position == 0 || position == arcs) return position == 0 ? 0 : groups.communities;
    return labels[members.vertices()[members.place_of(position).member]];
  };
  const int threads = device.team().threads_for(arcs);
  const Offset huge = SharedLinks::worth_sharing_above(arcs, threads);
  workers.use(threads, [&](std::span<Worker> some) {
    // A chunk has the groups that end in it. It is much shorter than a huge group, which is therefore its
    // first.
    device.for_ranges(arcs, arcs, [&](int thread, Offset begin, Offset end) {
      device.team().check();
      Vertex first = group_at(begin);
      const Vertex last = group_at(end);
      if (first == last) return;
      if (members.position_of(first + 1) - members.position_of(first) > huge)
        some[thread].hubs.push_back(first++);
      with_links<Sum>(
          some[thread].storage, groups.communities, [&]<class LinksFor>(const LinksFor& links_for) {
            RowMaker<FineSum, Sum, LinksFor>(level, groups, members, device.units(), links_for, output)
                .make(first, last);
          });
    });
    SharedLinks links(device, level, groups.communities);
    for (Worker& finder : some) {
      for (const Vertex group : std::exchange(finder.hubs, {})) {
        device.team().check();
        make_shared_row(device, some, level, labels, members, group, links, output);
      }
    }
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
  Offset used = 0;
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
