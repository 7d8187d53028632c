// Sums the cut arcs by vertex and by pair of communities, in one pass over the rows in their order.
//
// A thread looks up the labels of many arcs at once, so that their cache misses overlap. It sums a row by
// community in a sparse accumulator, and adds those sums to a hash table of its own for the pairs.
#include "analysis/rows.hpp"
#include "cpu/device.hpp"
#include "cpu/links.hpp"

namespace commdet::analysis {
template Rows checked(cpu::Device&, const GraphView&, bool);
}

namespace commdet::cpu {
namespace {

using analysis::CommunityLink;
using analysis::CutQuery;

/// Open addressing with linear probing. A slot whose weight is 0 is free.
class PairTable {
 public:
  /// A link waits for a few others while its slot is loaded.
  void add(const CommunityLink& link) {
    runtime::prefetch_to_write(&slots_[home_of(link)]);
    const CommunityLink due = std::exchange(waiting_[turn_++ % kWaiting], link);
    if (due.weight != 0) insert(due);
  }

  std::vector<CommunityLink> finish() {
    for (std::size_t i = 0; i < kWaiting; ++i) add({});
    std::erase_if(slots_, [](const CommunityLink& slot) { return slot.weight == 0; });
    return std::move(slots_);
  }

 private:
  static constexpr std::size_t kWaiting = 16;

  [[nodiscard]] std::size_t home_of(const CommunityLink& link) const {
    constexpr std::uint64_t kGolden64 = 0x9e3779b97f4a7c15;
    return CommunityLink::key_of(link.source, link.target) * kGolden64 >> (64 - bits_);
  }

  void insert(const CommunityLink& link) {
    std::size_t at = home_of(link);
    while (slots_[at].weight != 0 && (slots_[at].source != link.source || slots_[at].target != link.target))
      at = (at + 1) & (slots_.size() - 1);
    filled_ += slots_[at].weight == 0 ? 1 : 0;
    slots_[at] = {link.source, link.target, slots_[at].weight + link.weight};
    if (2 * filled_ > slots_.size()) grow();
  }

  void grow() {
    const std::vector<CommunityLink> old = std::exchange(slots_, {});
    runtime::resize_pages(slots_, std::size_t{1} << (bits_ += 2));
    filled_ = 0;
    for (const CommunityLink& link : old) {
      if (link.weight != 0) insert(link);
    }
  }

  int bits_ = 6;
  std::vector<CommunityLink> slots_ = std::vector<CommunityLink>(std::size_t{1} << bits_);
  std::size_t filled_ = 0;
  CommunityLink waiting_[kWaiting]{};
  std::size_t turn_ = 0;
};

struct alignas(64) Reader {
  LinkStorage storage;
  PairTable pairs;
  /// The labels of a batch's heads, and where in that the cut arcs of one row are.
  std::vector<Vertex> labels;
  std::vector<Offset> cut_arcs;

  /// `slots_for(count)` gives an empty table for that many communities.
  template <class Label, class SlotsFor>
  void read(const CutQuery query, const Label* label_of, Vertex first, Vertex last, const SlotsFor& slots_for,
            Weight* cut, Weight* squares) {
    const Offset* begin = query.level.begin;
    const Offset start = begin[first];
    if (const auto arcs = static_cast<std::size_t>(begin[last] - start); labels.size() <= arcs) {
      labels.resize(arcs + 1);
      cut_arcs.resize(arcs + 1);
    }
    Vertex* label = labels.data();
    Offset* cut_arc = cut_arcs.data();
    for (Offset arc = start; arc < begin[last]; ++arc) label[arc - start] = label_of[query.level.heads[arc]];
    for (Vertex v = first; v < last; ++v) {
      const Vertex own = label_of[v];
      Offset count = 0;
      for (Offset i = begin[v] - start, end = begin[v + 1] - start; i < end; ++i) {
        cut_arc[count] = i;
        count += label[i] != own ? 1 : 0;
      }
      cut[v] = squares[v] = 0;
      if (count == 0) continue;
      auto links = slots_for([&] { return count; });
      Weight sum = 0;
      for (Offset i = 0; i < count; ++i) {
        const Weight weight = query.weight(start + cut_arc[i]);
        links.add(label[cut_arc[i]], weight);
        sum += weight;
      }
      const double inverse = 1 / static_cast<double>(std::max<Weight>(sum, 1));
      Weight shares = 0;
      links.take_each([&](Vertex other, Weight link) {
        shares += analysis::squared_share(link, inverse);
        if (query.wants(own, other)) pairs.add({own, other, link});
      });
      cut[v] = sum;
      squares[v] = shares;
    }
  }
};

}  // namespace

analysis::CutSums sum_cut_arcs(Device& device, const CutQuery& query) {
  const LevelView& level = query.level;
  analysis::CutSums sums{Buffer<Weight>(device, level.vertices), Buffer<Weight>(device, level.vertices), {}};
  // Labels of 16 bits miss the cache less often.
  const Buffer<std::uint16_t> narrow(device, query.communities <= UINT16_MAX ? level.vertices : 0);
  device.for_each(static_cast<Offset>(narrow.size()),
                  [&](Offset v) { narrow.data()[v] = static_cast<std::uint16_t>(query.labels[v]); });
  std::vector<Reader> readers(device.team().threads_for(level.size()));
  device.for_ranges(level.vertices, level.size(), [&](int thread, Offset begin, Offset end) {
    Reader& reader = readers[thread];
    with_links<Weight>(reader.storage, query.communities, [&](const auto& slots_for) {
      for (auto first = static_cast<Vertex>(begin), last = first; first < end; first = last) {
        while (last < end && level.begin[last] - level.begin[first] < kBatchArcs) ++last;
        const auto read = [&](const auto* labels) {
          reader.read(query, labels, first, last, slots_for, sums.cut.data(), sums.squares.data());
        };
        narrow.size() != 0 ? read(narrow.data()) : read(query.labels);
      }
    });
  });
  std::vector<std::vector<CommunityLink>> found(readers.size());
  device.team().for_parts(static_cast<int>(readers.size()),
                          [&](int i) { found[i] = readers[i].pairs.finish(); });
  sums.links = std::move(found[0]);
  for (const auto& links : std::span(found).subspan(1))
    sums.links.insert(sums.links.end(), links.begin(), links.end());
  return sums;
}

}  // namespace commdet::cpu
