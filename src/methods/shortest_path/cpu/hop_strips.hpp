// Turns the bit masks of a breadth-first search into a strip of the matrix's columns.
#pragma once

#include <array>
#include <bit>

#include "cpu/device.hpp"
#include "cpu/simd.hpp"
#include "methods/shortest_path/cluster_rows.hpp"

namespace commdet::cpu {

using Words4 = std::uint64_t __attribute__((vector_size(32)));

/// A bit for each source of a batch. A Part is a word or a vector of words.
template <class Part, int kParts>
struct alignas(sizeof(Part) * kParts) Mask {
  static constexpr Offset kSources = 8 * sizeof(Part) * kParts;
  Part parts[kParts];

  static Mask only(Offset source) {
    std::array<std::uint64_t, kSources / 64> words{};
    words[source / 64] = std::uint64_t{1} << (source % 64);
    return std::bit_cast<Mask>(words);
  }
  [[nodiscard]] const std::uint8_t* bytes() const { return reinterpret_cast<const std::uint8_t*>(parts); }

  void operator|=(const Mask& other) {
    for (int i = 0; i < kParts; ++i) parts[i] |= other.parts[i];
  }
  /// Clears the other's bits, and returns whether any are left.
  bool remove(const Mask& other) {
    Part any{};
    for (int i = 0; i < kParts; ++i) any |= parts[i] &= ~other.parts[i];
    if constexpr (std::is_integral_v<Part>) {
      return any != 0;
    } else {
      return (any[0] | any[1] | any[2] | any[3]) != 0;
    }
  }
};

/// A Strip has begin(first column), record(vertex, new sources, hops) and end(units, greatest hops).
/// It knows a vertex by its column.
template <class Hops>
class Strip;

/// For graphs of large diameter, where sources seldom reach a vertex at the same distance: masks are narrow,
/// and each distance is written on its own.
template <>
class Strip<std::uint16_t> {
 public:
  using Sources = Mask<std::uint64_t, 1>;

  Strip(Device& /*device*/, const methods::HopMatrix& matrix, const runtime::Monitor& monitor)
      : matrix_(matrix), monitor_(monitor) {}

  void begin(Offset first) {
    strip_ = matrix_.entries<std::uint16_t>() + first;
    for (Offset v = 0; v < matrix_.vertices; ++v) {
      monitor_.check_at(v);
      std::fill_n(strip_ + v * matrix_.stride, Sources::kSources, UINT16_MAX);
    }
  }

  void record(Vertex v, const Sources& fresh, std::uint32_t hops) {
    for (std::uint64_t bits = fresh.parts[0]; bits != 0; bits &= bits - 1) {
      strip_[matrix_.vertex_of(v) * matrix_.stride + std::countr_zero(bits)] =
          static_cast<std::uint16_t>(hops);
    }
  }

  template <class Units>
  void end(Units /*units*/, std::uint32_t /*longest*/) {}

 private:
  const methods::HopMatrix& matrix_;
  const runtime::Monitor& monitor_;
  std::uint16_t* strip_ = nullptr;
};

/// For graphs of small diameter, where many sources reach a vertex at once. Distances are bit-sliced: plane b
/// holds bit b of them all, so that a mask is recorded whole, and the matrix is written once.
template <>
class Strip<std::uint8_t> {
 public:
  using Sources = Mask<Words4, 2>;

  Strip(Device& device, const methods::HopMatrix& matrix, const runtime::Monitor& monitor)
      : matrix_(matrix),
        monitor_(monitor),
        planes_(Buffer<Sources>::zeros(device, Offset{8} * matrix.vertices)) {}

  void begin(Offset first) { strip_ = matrix_.entries<std::uint8_t>() + first; }

  void record(Vertex v, const Sources& fresh, std::uint32_t hops) {
    for (; hops != 0; hops &= hops - 1) plane(std::countr_zero(hops), v) |= fresh;
  }

  template <class Units>
  void end(Units /*units*/, std::uint32_t longest) {
    const int planes = static_cast<int>(std::bit_width(longest));
    for (Vertex v = 0; v < matrix_.vertices; ++v) {
      monitor_.check_at(v);
      std::uint8_t* row = strip_ + matrix_.vertex_of(v) * matrix_.stride;
      Sources bits[8];
      for (int bit = 0; bit < planes; ++bit) bits[bit] = std::exchange(plane(bit, v), {});
#if COMMDET_HAS_SIMD
      if constexpr (Units::value != VectorUnits::baseline) {
        write_simd(row, bits, planes);
        continue;
      }
#endif
      write(row, bits, planes);
    }
#if COMMDET_HAS_SIMD
    hwy::FlushStream();
#endif
  }

 private:
  Sources& plane(int bit, Vertex v) { return planes_.data()[Offset{bit} * matrix_.vertices + v]; }

  /// Turns bit planes into bytes. 0, for the source itself and for unreachable ones, becomes UINT8_MAX.
  static void write(std::uint8_t* row, const Sources* bits, int planes) {
    constexpr std::uint64_t kEachByte = 0x0101010101010101;
    for (int group = 0; group < Sources::kSources / 8; ++group) {
      std::uint64_t eight = 0;
      for (int bit = 0; bit < planes; ++bit) {
        const std::uint64_t byte = bits[bit].bytes()[group];
        eight |= (((byte * kEachByte & 0x8040201008040201) + 0x7f * kEachByte) >> 7 & kEachByte) << bit;
      }
      std::memcpy(row + 8 * group, &eight, sizeof eight);
    }
    for (int source = 0; source < Sources::kSources; ++source)
      row[source] = row[source] == 0 ? UINT8_MAX : row[source];
  }

#if COMMDET_HAS_SIMD
  COMMDET_SIMD static void write_simd(std::uint8_t* row, const Sources* bits, int planes) {
    using namespace simd;
    constexpr auto kBytes = All<std::uint8_t>();
    // Each lane tests its own bit of a word that all lanes are given.
    const auto byte_of_bit = hn::ShiftRight<3>(hn::Iota(kBytes, 0));
    const auto bit_in_byte = hn::BitCast(kBytes, hn::Set(All<std::uint64_t>(), 0x8040201008040201));
    constexpr int kWordBytes = kVectorBytes / 8;
    constexpr int kVectors = 4;
    for (int first = 0; first < Sources::kSources / kVectorBytes; first += kVectors) {
      Vector<std::uint8_t> hops[kVectors];
      for (auto& each : hops) each = hn::Zero(kBytes);
      for (int bit = planes - 1; bit >= 0; --bit) {
        for (int i = 0; i < kVectors; ++i) {
          std::uint32_t word = 0;
          std::memcpy(&word, bits[bit].bytes() + kWordBytes * (first + i), kWordBytes);
          const auto spread = hn::TableLookupBytes(hn::BitCast(kBytes, broadcast(word)), byte_of_bit);
          const auto minus_one = hn::VecFromMask(kBytes, hn::TestBit(spread, bit_in_byte));
          hops[i] = hn::Sub(hn::Add(hops[i], hops[i]), minus_one);
        }
      }
      for (int i = 0; i < kVectors; ++i) {
        const auto unreached = hn::VecFromMask(kBytes, hn::Eq(hops[i], hn::Zero(kBytes)));
        // Nothing reads the row soon, so it bypasses the caches.
        hn::Stream(hn::Or(hops[i], unreached), kBytes, row + (first + i) * kVectorBytes);
      }
    }
  }
#endif

  const methods::HopMatrix& matrix_;
  const runtime::Monitor& monitor_;
  /// All 0 between batches.
  Buffer<Sources> planes_;
  std::uint8_t* strip_ = nullptr;
};

}  // namespace commdet::cpu
