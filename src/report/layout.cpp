// Fruchterman and Reingold's force-directed layout (Software: Practice and Experience 21, 1991), with
// springs that end at the discs' rims. The time is quadratic in the number of discs.
#include "report/layout.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace commdet::report {
namespace {

constexpr double kTouching = 1e-6;

/// Point `index` of a sunflower spiral, whose points lie about 1.8 apart.
Point on_spiral(std::size_t index) {
  constexpr double kGoldenAngle = 2 * std::numbers::pi / (std::numbers::phi * std::numbers::phi);
  return std::polar(std::sqrt(static_cast<double>(index) + 0.5), kGoldenAngle * static_cast<double>(index));
}

double length_of(Point step) { return std::sqrt(std::norm(step) + kTouching); }

/// Pushes apart the discs whose rims are nearer than `gap`, or more for large ones, so that their link shows.
void separate(Scene& scene, double gap) {
  for (std::size_t i = 0; i < scene.places.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const Point apart = scene.places[i] - scene.places[j];
      const double room =
          scene.radii[i] + scene.radii[j] + std::max(gap, 0.7 * std::min(scene.radii[i], scene.radii[j]));
      if (std::norm(apart) >= room * room) continue;
      const Point push = apart * ((room / length_of(apart) - 1) / 2);
      scene.places[i] += push;
      scene.places[j] -= push;
    }
  }
}

/// A link of stiffness 1 tends to length 1.
template <class Stiffness>
void relax(Scene& scene, double gap, const Stiffness& stiffness_of) {
  constexpr int kSteps = 150;
  constexpr int kSeparations = 40;
  // Keeps components together, and the drawing wider than high.
  constexpr double kPullAcross = 0.25;
  constexpr double kPullDown = 0.55;
  std::vector<Point>& places = scene.places;
  const double first_stride = 0.1 * std::sqrt(static_cast<double>(places.size())) + 0.2;
  std::vector<Point> forces(places.size());
  // Nothing else holds a disc without links, which would drift far out and shrink the rest of the drawing.
  std::vector<double> gravity(places.size(), 1.7);
  for (const Link& link : scene.links) gravity[link.first] = gravity[link.second] = 1;
  for (int step = 0; step < kSteps; ++step) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      forces[i] = -gravity[i] * Point(kPullAcross * places[i].real(), kPullDown * places[i].imag());
      for (std::size_t j = 0; j < i; ++j) {
        const Point apart = places[i] - places[j];
        const Point push = apart / (std::norm(apart) + kTouching);
        forces[i] += push;
        forces[j] -= push;
      }
    }
    for (const Link& link : scene.links) {
      const Point apart = places[link.first] - places[link.second];
      const double stretch =
          std::max(0.0, length_of(apart) - scene.radii[link.first] - scene.radii[link.second]);
      const Point pull = apart * (stiffness_of(link) * stretch * stretch / length_of(apart));
      forces[link.first] -= pull;
      forces[link.second] += pull;
    }
    const double stride = first_stride * std::pow(1 - static_cast<double>(step) / kSteps, 2);
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] += forces[i] * std::min(1.0, stride / length_of(forces[i]));
    if (step > kSteps / 2 && step % 2 == 0) separate(scene, gap);
  }
  for (int pass = 0; pass < kSeparations; ++pass) separate(scene, gap);
}

/// The ranks of the largest communities, without those whose links reach only a tiny part of the graph. Real
/// graphs have hundreds of such components, which would leave no room for the rest.
std::vector<Vertex> worth_drawing(const Digest& digest) {
  constexpr double kLeastShareOfTheLargest = 0.01;
  std::vector<Vertex> component(digest.largest.size());
  std::iota(component.begin(), component.end(), 0);
  std::vector<Vertex> ranks = component;
  for (const Link& link : digest.links) {
    const Vertex joined = component[link.first];
    const Vertex kept = component[link.second];
    if (joined != kept) std::ranges::replace(component, joined, kept);
  }
  std::vector<double> sizes(component.size());
  for (const Vertex rank : ranks) sizes[component[rank]] += digest.sizes[rank];
  const double least = kLeastShareOfTheLargest * std::ranges::max(sizes);
  std::erase_if(ranks, [&](Vertex rank) { return sizes[component[rank]] < least; });
  return ranks;
}

/// These communities, each with its heaviest few links; all of them would hide the structure.
Scene scene_of_communities(const Digest& digest, std::vector<Vertex> ranks) {
  constexpr int kLinksEach = 3;
  constexpr double kGap = 0.5;
  double members = 0;
  for (const Vertex rank : ranks) members += digest.sizes[rank];
  const double mean_size = members / static_cast<double>(ranks.size());
  Scene scene{.communities = std::move(ranks)};
  std::vector<Vertex> disc_of(digest.largest.size(), -1);
  for (const Vertex rank : scene.communities) {
    disc_of[rank] = static_cast<Vertex>(scene.places.size());
    scene.places.push_back(on_spiral(disc_of[rank]));
    scene.radii.push_back(0.15 + 0.45 * std::sqrt(digest.sizes[rank] / mean_size));
  }
  std::vector<int> links(digest.largest.size());
  for (const auto& [first, second, weight] : digest.links) {
    if (disc_of[first] >= 0 && std::min(links[first]++, links[second]++) < kLinksEach)
      scene.links.push_back({disc_of[first], disc_of[second], weight});
  }
  relax(scene, kGap, [&](const Link& link) {
    return 0.05 + 0.3 * std::sqrt(share_of(link.weight, digest.links[0].weight));
  });
  return scene;
}

/// An arc or a loop counts at both its ends.
std::vector<double> degrees_of(const GraphView& graph) {
  std::vector<double> degrees(graph.vertices());
  for (Vertex v = 0; v < graph.vertices(); ++v) {
    for_each_arc(graph, v, [&](Vertex u, double weight) {
      degrees[v] += weight;
      if (graph.directed || u == v) degrees[u] += weight;
    });
  }
  return degrees;
}

/// Vertices start around their community's position, and edges between communities attract less.
Scene scene_of_vertices(const GraphView& graph, const Digest& digest) {
  constexpr double kGap = 0.15;
  std::vector<Vertex> ranks(digest.largest.size());
  std::iota(ranks.begin(), ranks.end(), 0);
  const std::vector<Point> centres = scene_of_communities(digest, std::move(ranks)).places;
  const std::vector<double> degrees = degrees_of(graph);
  const auto vertices = static_cast<double>(graph.vertices());
  const double spread = std::sqrt(vertices / static_cast<double>(centres.size()));
  const double volume = std::accumulate(degrees.begin(), degrees.end(), 0.0);
  std::vector<std::size_t> placed(digest.sizes.size());
  Scene scene{.of_vertices = true, .communities = digest.home};
  for (Vertex v = 0; v < graph.vertices(); ++v) {
    const auto home = static_cast<std::size_t>(digest.home[v]);
    scene.places.push_back((home < centres.size() ? centres[home] : on_spiral(home)) * spread +
                           on_spiral(placed[home]++));
    const double times_the_mean = vertices * share_of(degrees[v], volume);
    scene.radii.push_back(std::min(2.0, 0.08 + 0.2 * std::pow(times_the_mean, 0.7)));
    for_each_arc(graph, v, [&](Vertex u, double weight) {
      if (u < v || (graph.directed && u > v)) scene.links.push_back({v, u, weight});
    });
  }
  const double pull = 2.5 / std::max(1.0, 2 * static_cast<double>(digest.edges) / vertices);
  relax(scene, kGap, [&](const Link& link) {
    return digest.home[link.first] == digest.home[link.second] ? pull : pull / 8;
  });
  return scene;
}

void fit_to_pixels(Scene& scene) {
  constexpr double kMostHeight = 680;
  constexpr double kMargin = 44;
  constexpr double kLargestScale = 80;
  Point low(HUGE_VAL, HUGE_VAL);
  Point high = -low;
  for (std::size_t i = 0; i < scene.places.size(); ++i) {
    const Point place = scene.places[i];
    const double radius = scene.radii[i];
    low = {std::min(low.real(), place.real() - radius), std::min(low.imag(), place.imag() - radius)};
    high = {std::max(high.real(), place.real() + radius), std::max(high.imag(), place.imag() + radius)};
  }
  const Point extent = high - low;
  const double scale = std::min({(Scene::kWidth - 2 * kMargin) / extent.real(),
                                 (kMostHeight - kMargin) / extent.imag(), kLargestScale});
  scene.height = std::ceil(extent.imag() * scale + kMargin);
  for (Point& place : scene.places)
    place = (place - (low + high) / 2.0) * scale + Point(Scene::kWidth / 2, scene.height / 2);
  for (double& radius : scene.radii) radius = std::max(radius * scale, 2.2);
}

}  // namespace

Scene scene_of(const GraphView& graph, const Digest& digest) {
  constexpr Vertex kMostVertices = 1200;
  constexpr std::int64_t kMostEdges = 8000;
  if (graph.vertices() == 0) return {};
  const bool small = graph.vertices() <= kMostVertices && digest.edges <= kMostEdges;
  Scene scene =
      small ? scene_of_vertices(graph, digest) : scene_of_communities(digest, worth_drawing(digest));
  fit_to_pixels(scene);
  return scene;
}

}  // namespace commdet::report
