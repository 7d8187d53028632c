// Shows how communities flow from slice to slice, as the alluvial diagram of M. Rosvall and C. T. Bergstrom,
// "Mapping change in large networks", PLoS ONE 5, e8694 (2010).
#include <map>
#include <numeric>

#include "graph/labels.hpp"
#include "platform/files.hpp"
#include "report/drawing.hpp"

namespace commdet::report {
namespace {

/// More slices would leave no room for the bands, so an even sample of them is drawn.
constexpr Vertex kMostColumns = 48;

/// The largest communities have a colour each, and the others share one stratum below them.
struct Strata {
  explicit Strata(const Run& run) : of_vertex(graph::densify(run.result.labels).labels) {
    const Vertex communities = graph::rank_by_size(of_vertex);
    ids.resize(std::min<std::size_t>(communities, palette().size()));
    for (std::size_t v = 0; v < of_vertex.size(); ++v) {
      of_vertex[v] = std::min(of_vertex[v], coloured());
      if (of_vertex[v] < coloured()) ids[of_vertex[v]] = run.result.labels[v];
    }
  }

  [[nodiscard]] Vertex coloured() const { return static_cast<Vertex>(ids.size()); }
  [[nodiscard]] std::string colour(Vertex stratum) const {
    return fmt::format("#{:06x}", stratum < coloured() ? palette()[stratum] : 0xc9ced6);
  }
  [[nodiscard]] std::string name(const Run& run, Vertex stratum) const {
    return stratum < coloured() ? "Community " + as_text(run.name_of_community(ids[stratum]))
                                : "Smaller communities";
  }

  std::vector<Vertex> of_vertex;
  std::vector<Vertex> ids;
};

/// One slice in the diagram.
struct Stack {
  Vertex slice = 0;
  std::vector<Vertex> vertices{};
  /// For each stratum.
  std::vector<Vertex> sizes{};
  std::vector<double> tops{};
};

class FlowDiagram {
 public:
  explicit FlowDiagram(const Run& run) : run_(run), strata_(run) {
    const auto slices = static_cast<std::int64_t>(run.slice_names.size());
    const std::int64_t count = std::min<std::int64_t>(slices, kMostColumns);
    std::vector<Vertex> stack_of(slices, -1);
    for (Vertex i = 0; i < count; ++i) {
      const auto slice = static_cast<Vertex>(i * (slices - 1) / std::max<std::int64_t>(count - 1, 1));
      stack_of[slice] = i;
      stacks_.push_back({.slice = slice, .sizes = std::vector<Vertex>(strata_.coloured() + 1)});
    }
    for (Vertex v = 0; v < std::ssize(strata_.of_vertex); ++v) {
      if (const Vertex i = stack_of[run.options.slice_of[v]]; i >= 0) {
        stacks_[i].vertices.push_back(v);
        ++stacks_[i].sizes[strata_.of_vertex[v]];
      }
    }
    lay_out();
  }

  void draw(Markup& page) const {
    for (std::size_t i = 1; i < stacks_.size(); ++i) draw_bands(page, i);
    // A name of 19 characters takes about this many pixels.
    constexpr double kNameWidth = 125;
    const auto every = static_cast<std::size_t>(std::ceil(kNameWidth / step()));
    for (std::size_t i = 0; i < stacks_.size(); ++i) {
      const Stack& stack = stacks_[i];
      const std::string& name = run_.slice_names[stack.slice];
      for (Vertex stratum = 0; stratum < std::ssize(stack.sizes); ++stratum) {
        if (stack.sizes[stratum] == 0) continue;
        page.print(
            R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"><title>{} in {}: {}</title></rect>)",
            left_of(i), stack.tops[stratum], bar(), unit_ * stack.sizes[stratum], strata_.colour(stratum),
            strata_.name(run_, stratum), as_text(name), counted(stack.sizes[stratum]));
      }
      if (i % every != 0) continue;
      page.print(R"(<text x="{:.1f}" y="{}" font-size="12" text-anchor="middle" fill="#5d6877">{}</text>)",
                 left_of(i) + bar() / 2, kFlowHeight - 8, as_text(platform::file_name_of(name), 19));
    }
  }

 private:
  static constexpr double kMargin = 60;
  static constexpr double kTop = 8;
  static constexpr double kGap = 4;

  [[nodiscard]] double step() const {
    return (Scene::kWidth - 2 * kMargin) / std::max(static_cast<double>(stacks_.size()) - 1, 1.0);
  }
  [[nodiscard]] double bar() const { return std::min(14.0, step() / 3); }
  [[nodiscard]] double left_of(std::size_t i) const {
    return kMargin + static_cast<double>(i) * step() - bar() / 2;
  }

  void lay_out() {
    std::size_t fullest = 1;
    for (const Stack& stack : stacks_) fullest = std::max(fullest, stack.vertices.size());
    unit_ = (kFlowHeight - 28 - kTop - kGap * strata_.coloured()) / static_cast<double>(fullest);
    for (Stack& stack : stacks_) {
      double top = kTop;
      for (const Vertex size : stack.sizes)
        stack.tops.push_back(std::exchange(top, top + (size == 0 ? 0 : unit_ * size + kGap)));
    }
  }

  /// From the stack before to this one. A band has the colour of where it comes from.
  void draw_bands(Markup& page, std::size_t i) const {
    const Stack& from = stacks_[i - 1];
    const Stack& to = stacks_[i];
    std::vector<Vertex> before(run_.result.flexibility.size(), -1);
    for (const Vertex v : from.vertices) before[run_.options.identity[v]] = strata_.of_vertex[v];
    std::map<std::pair<Vertex, Vertex>, Vertex> bands;
    for (const Vertex v : to.vertices) {
      if (const Vertex source = before[run_.options.identity[v]]; source >= 0)
        ++bands[{source, strata_.of_vertex[v]}];
    }
    std::vector<double> leaving = from.tops;
    std::vector<double> arriving = to.tops;
    const double left = left_of(i - 1) + bar();
    const double right = left_of(i);
    for (const auto& [ends, size] : bands) {
      const double height = unit_ * size;
      const double start = std::exchange(leaving[ends.first], leaving[ends.first] + height);
      const double end = std::exchange(arriving[ends.second], arriving[ends.second] + height);
      if (height < 0.25) continue;
      page.print(
          R"(<path d="M{0:.1f} {3:.1f}C{1:.1f} {3:.1f} {1:.1f} {4:.1f} {2:.1f} {4:.1f}V{6:.1f}C{1:.1f} {6:.1f} {1:.1f} {5:.1f} {0:.1f} {5:.1f}Z" style="fill:{7}" opacity=".45"/>)",
          left, (left + right) / 2, right, start, end, start + height, end + height,
          strata_.colour(ends.first));
    }
  }

  const Run& run_;
  Strata strata_;
  std::vector<Stack> stacks_;
  /// The pixels of one vertex.
  double unit_ = 0;
};

void write_lifetimes(Markup& page, const Run& run) {
  constexpr std::size_t kMostMembers = 5;
  const Strata strata(run);
  // For each community, how many slices each of its identities spends in it.
  std::vector<std::map<Vertex, Vertex>> stays(strata.coloured());
  std::vector<std::pair<Vertex, Vertex>> spans(strata.coloured(), {INT32_MAX, 0});
  for (std::size_t v = 0; v < strata.of_vertex.size(); ++v) {
    const Vertex rank = strata.of_vertex[v];
    if (rank == strata.coloured()) continue;
    ++stays[rank][run.options.identity[v]];
    const Vertex slice = run.options.slice_of[v];
    spans[rank] = {std::min(spans[rank].first, slice), std::max(spans[rank].second, slice)};
  }
  page.print(
      "<h2>Communities</h2><p>{}Vertices counts all who are ever in one.</p>\n<table><tr><th>Community</th>"
      "<th>Vertices</th><th>From</th><th>To</th><th>Longest in it</th></tr>\n",
      strata.coloured() < run.result.communities ? fmt::format("The {} largest. ", strata.coloured()) : "");
  for (Vertex rank = 0; rank < strata.coloured(); ++rank) {
    page.print(R"(<tr><td><i style="background:{}"></i>{}</td><td>{}</td><td>{}</td><td>{}</td><td>)",
               strata.colour(rank), as_text(run.name_of_community(strata.ids[rank]), 24),
               counted(std::ssize(stays[rank])), as_text(run.slice_names[spans[rank].first], 24),
               as_text(run.slice_names[spans[rank].second], 24));
    std::vector<std::pair<Vertex, Vertex>> members(stays[rank].begin(), stays[rank].end());
    std::ranges::stable_sort(members, std::greater(), &std::pair<Vertex, Vertex>::second);
    members.resize(std::min(members.size(), kMostMembers));
    for (const auto& [identity, slices] : members)
      page.print("<bdi>{}</bdi>", as_text(run.name_of(identity)));
    page.put("</td></tr>\n");
  }
  page.put("</table>\n");
}

}  // namespace

void draw_flow(Markup& page, const Run& run, std::string_view attributes, std::string_view backdrop) {
  page.print(R"(<svg {} viewBox="0 0 {} {}" role="img" aria-label="The communities from slice to slice">{})",
             attributes, Scene::kWidth, kFlowHeight, backdrop);
  FlowDiagram(run).draw(page);
  page.put("</svg>\n");
}

void write_slices(Markup& page, const Run& run) {
  const std::vector<double>& flexibility = run.result.flexibility;
  if (flexibility.empty()) return;
  page.print(
      "<h2>From slice to slice</h2><p>A column for each {}, with a bar for each community. Bands carry the "
      "vertices "
      "from one to the next. On average, a vertex changes its community in {:.1f}% of its steps.</p>",
      run.slice_names.size() > kMostColumns ? fmt::format("of {} slices, evenly spaced", kMostColumns)
                                            : "slice",
      100 * std::reduce(flexibility.begin(), flexibility.end()) / static_cast<double>(flexibility.size()));
  draw_flow(page, run, R"(id="flow")");
  write_lifetimes(page, run);
}

}  // namespace commdet::report
