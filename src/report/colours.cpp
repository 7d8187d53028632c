// Greedy colouring: from the largest down, each community takes the colour that is least like those of the
// communities that it is linked to or drawn beside.
#include <algorithm>
#include <array>

#include "report/drawing.hpp"

namespace commdet::report {
namespace {

/// Each shows on white and on near black. The earlier ones differ most.
constexpr std::array<int, 20> kPalette{0x4a90d9, 0xf08c2e, 0x45ad5a, 0xe0525e, 0xa57ad9, 0xe3c52f, 0x35c2c9,
                                       0xf08fc5, 0xa9744f, 0xa8d150, 0x9cc4f2, 0xc94fb0, 0x2a8c82, 0xf5b99a,
                                       0x6b6fdb, 0x8f9430, 0x8fe0b5, 0x9aa3ad, 0xd5b8f0, 0xb85c7d};

/// 1 for equal colours, and near 0 for those that nobody would confuse.
double likeness(int first, int second) {
  constexpr double kConfusable = 130;
  const auto apart = [&](int shift) { return (first >> shift & 255) - (second >> shift & 255); };
  // The eye is most sensitive to green.
  const double squared = 3 * apart(16) * apart(16) + 4 * apart(8) * apart(8) + 2 * apart(0) * apart(0);
  return std::exp(-squared / (2 * kConfusable * kConfusable));
}

/// For each pair of the largest communities, how much it matters that their colours differ.
std::vector<std::vector<double>> nearness_of(const Digest& digest, const Scene& scene) {
  constexpr double kNearPixels = 30;
  const auto count = static_cast<Vertex>(digest.largest.size());
  std::vector nearness(count, std::vector<double>(count));
  for (std::size_t i = 0; i < scene.places.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const auto [first, second] = std::minmax(scene.communities[i], scene.communities[j]);
      if (second >= count) continue;
      const double gap =
          std::sqrt(std::norm(scene.places[i] - scene.places[j])) - scene.radii[i] - scene.radii[j];
      const double near = 1 / (1 + gap * gap / (kNearPixels * kNearPixels));
      nearness[second][first] = std::max(nearness[second][first], near);
    }
  }
  std::vector<double> heaviest(count);
  for (const Link& link : digest.links) {
    for (const Vertex end : {link.first, link.second}) heaviest[end] = std::max(heaviest[end], link.weight);
    nearness[link.second][link.first] +=
        share_of(link.weight, std::min(heaviest[link.first], heaviest[link.second]));
  }
  return nearness;
}

}  // namespace

std::span<const int> palette() { return kPalette; }

std::vector<int> choose_colours(const Digest& digest, const Scene& scene) {
  std::vector<int> colours;
  for (const std::vector<double>& nearness : nearness_of(digest, scene)) {
    // No colour comes again until all have been used, so a few communities can be told by colour alone.
    const bool must_be_new = colours.size() < kPalette.size();
    const auto cost = [&](int colour) {
      double sum = 0;
      for (std::size_t other = 0; other < colours.size(); ++other) {
        if (must_be_new && colours[other] == colour) return HUGE_VAL;
        sum += nearness[other] * likeness(colour, colours[other]);
      }
      // Among colours that all differ enough, the palette's order decides.
      constexpr double kEnough = 0.25;
      return std::max(sum, must_be_new ? kEnough : 0);
    };
    colours.push_back(std::ranges::min(kPalette, {}, cost));
  }
  return colours;
}

}  // namespace commdet::report
