#include "io/draft.hpp"

#include "graph/builder.hpp"
#include "io/table/matrix_rules.hpp"
#include "io/table/times.hpp"
#include "platform/system.hpp"
#include "runtime/limits.hpp"
#include "runtime/memory.hpp"
#include "runtime/pages.hpp"

namespace commdet::read {
namespace {

/// Asking the system takes longer than reading a small file.
constexpr std::size_t kAlwaysThere = std::size_t{64} << 20;

/// One thread fetches the text, and keeps about this many busy.
constexpr int kMostReaders = 16;

}  // namespace

Draft::Draft(Input& input, const Options& options)
    : input_(input),
      options_(options),
      team_(input.exhausted() ? 1 : std::min(runtime::threads_or_default(options.threads), kMostReaders)),
      read_weight_(
          input, options.decimal_comma, "; --unweighted ignores weights",
          options.negative ? WeightReader::Negatives::accepted : WeightReader::Negatives::need_the_option) {}

void Draft::divide(distributed::Ranks& ranks, std::vector<Part> parts) {
  ranks_ = &ranks;
  parts_ = std::move(parts);
}

void Draft::for_each_part(const std::function<void()>& f) {
  const std::string started = input_.name();
  const std::int64_t lines_read = input_.line();
  for (const Part& part : parts_) {
    input_.open(part);
    while (part.path == started && input_.line() < lines_read && input_.next_line()) {
    }
    f();
  }
}

Vertex Draft::claim_vertices(std::string_view word) const {
  // Less than any use of the graph takes.
  constexpr std::size_t kBytesAVertex = 64;
  const std::int64_t vertices = count_of(input_, word, "vertices");
  if (vertices >= INT32_MAX)
    throw input_.error("the file claims ", vertices, " vertices, and the limit is ", INT32_MAX - 1);
  const std::size_t needed = kBytesAVertex * vertices;
  if (needed > kAlwaysThere) {
    const std::size_t limit = options_.memory_limit != 0 ? options_.memory_limit : SIZE_MAX;
    const std::size_t available = std::min(platform::free_memory(), limit);
    if (needed > available) {
      throw OutOfMemory(input_
                            .error("the file claims ", vertices, " vertices, which need at least ",
                                   runtime::describe_bytes(static_cast<double>(needed)), " of memory, and ",
                                   runtime::describe_bytes(static_cast<double>(available)), " is available")
                            .what());
    }
  }
  return static_cast<Vertex>(vertices);
}

void Draft::add_all(std::span<const Edge> edges, std::span<const double> weights, Direction direction,
                    std::span<const Vertex> times) {
  if (edges.empty()) return;
  if (!weights.empty()) weights_.resize(edges_.size(), 1);
  if (direction == Direction::undirected && options_.directed) {
    for (std::size_t i = 0; i < edges.size(); ++i) {
      push(edges[i], direction);
      if (!weights.empty()) weights_.resize(edges_.size(), weights[i]);
      if (!times.empty()) stamp(times[i]);
    }
  } else {
    while (edges_.size() + edges.size() > edges_.capacity()) grow();
    edges_.insert(edges_.end(), edges.begin(), edges.end());
    weights_.insert(weights_.end(), weights.begin(), weights.end());
    times_.insert(times_.end(), times.begin(), times.end());
    if (direction == Direction::arc) has_arcs_ = true;
  }
  if (!weights_.empty()) weights_.resize(edges_.size(), 1);
}

Vertex Draft::number_time(const Lexicon::Key& time, std::int64_t line) {
  const Vertex number = time_texts_.number(time);
  time_lines_.resize(time_texts_.size(), line);
  return number;
}

Slices Draft::take_slices(Vertex identities) {
  if (options_.time_column.empty()) return {};
  // A first row that has proved to be the header leaves a text that is no time.
  const Vertex first = times_.empty() ? time_texts_.size() : std::ranges::min(times_);
  std::vector<std::string_view> texts;
  for (Vertex time = first; time < time_texts_.size(); ++time) texts.push_back(time_texts_[time]);
  TimeSlices found;
  try {
    found = slice_times(texts, options_.window);
  } catch (const TimeError& error) {
    throw input_.error_at(time_lines_[first + error.index], error.what());
  }
  for (const std::string& note : found.notes) input_.note(note);
  std::vector<Vertex> slice_of_edge = std::move(times_);
  for (Vertex& time : slice_of_edge) time = found.slice_of[time - first];
  return separate_slices(edges_, slice_of_edge, identities, std::move(found.names));
}

void Draft::expect(std::size_t edges, bool weighted) {
  // Pages that are never written take no memory, but they count against a limit on the address space.
  const std::size_t capacity = edges + edges / 8;
  const std::size_t bytes = capacity * (sizeof(Edge) + (weighted ? sizeof(double) : 0));
  if (bytes > kAlwaysThere && 4 * bytes > platform::free_memory()) return;
  runtime::reserve_pages(edges_, capacity);
  if (weighted) runtime::reserve_pages(weights_, capacity);
}

void Draft::name_weight_attribute(std::string_view usual) {
  const std::string& chosen = options_.weight_column;
  if (!chosen.empty() && weights_.empty())
    throw InvalidInput(concat(input_.name(), ": no edge has ", excerpt(chosen)));
  reading_.weight = chosen.empty() ? usual : chosen;
  if (const auto note = note_on_distance(chosen)) input_.note(*note);
}

void Draft::pass_over(std::string_view attribute, bool is_number) {
  constexpr std::size_t kMostKept = 64;
  if (weights_.empty() && passed_over_.size() < kMostKept && !passed_over_.contains(attribute))
    passed_over_.emplace(attribute, is_number);
}

void Draft::count_nominations_once(Vertex vertices) {
  if (options_.directed || !are_nominations({vertices, edges_, weights_})) return;
  weights_.clear();
  input_.note(kNoteOnNominations);
}

void Draft::direct_all(Direction direction) {
  has_arcs_ = direction == Direction::arc;
  if (direction != Direction::undirected || !options_.directed) return;
  for (std::size_t i = 0, count = edges_.size(); i < count; ++i) {
    if (edges_[i].source == edges_[i].target) continue;
    push({edges_[i].target, edges_[i].source}, Direction::unstated);
    if (!weights_.empty()) weights_.push_back(weights_[i]);
  }
}

void Draft::drop_first() {
  edges_.erase(edges_.begin());
  if (!weights_.empty()) weights_.erase(weights_.begin());
  if (!times_.empty()) times_.erase(times_.begin());
}

void Draft::grow() {
  const std::size_t held = edges_.size() * sizeof(Edge) + weights_.size() * sizeof(double);
  // Copying takes as much again, and so would building the graph.
  if (held > kAlwaysThere && held > platform::free_memory()) {
    throw OutOfMemory(
        input_.error("there is not enough memory for more than these ", edges_.size(), " edges").what());
  }
  const std::size_t capacity = std::max<std::size_t>(2 * edges_.capacity(), 1024);
  runtime::reserve_pages(edges_, capacity);
  if (!weights_.empty()) runtime::reserve_pages(weights_, capacity);
}

void Draft::finish_reading() {
  read_weight_.comma_is_decimal() = ranks_->any(read_weight_.comma_is_decimal());
  read_weight_.finish();
  reading_.weighted = ranks_->any(!weights_.empty());
  reading_.directed = options_.directed;
  reading_.declares_arcs = ranks_->any(has_arcs_);
  reading_.weighted ? weights_.resize(edges_.size(), 1) : reading_.weight.clear();
}

void Draft::add_notes(const distributed::Counts& counts) {
  if (const auto note = note_on_unread(passed_over_); note && !reading_.weighted && !options_.unweighted)
    input_.note(*note);
  if (counts.vertices == 0) input_.note("the file is empty, or has no row but comments and a header");
  if (reading_.declares_arcs && !options_.directed)
    input_.note("the file declares arcs, which were read as undirected edges; --directed keeps them");
  const std::int64_t repeats = counts.repeats - (both_ways_ && !options_.directed ? counts.edges : 0);
  if (repeats != 0) {
    input_.note(repeats, repeats == 1 ? " row repeats" : " rows repeat", " an edge",
                options_.time_column.empty() ? "" : " of their slice",
                options_.directed ? "" : ", in the same or the other direction",
                options_.time_column.empty() || reading_.weighted
                    ? ""
                    : "; each counts once, unless a column of weights adds them up");
  }
}

Graph Draft::build(Vertex vertices) {
  finish_reading();
  graph::Builder builder({vertices, edges_, weights_, options_.directed, options_.negative}, team_.size(),
                         options_.stop);
  edges_ = std::vector<Edge>();
  weights_ = std::vector<double>();
  Graph graph = builder.finish();
  add_notes(distributed::Counts::of(graph));
  return graph;
}

distributed::Shard Draft::build(distributed::Ranks& ranks, Vertex vertices) {
  finish_reading();
  distributed::Shard shard(ranks, {vertices, edges_, weights_, options_.directed}, options_.threads,
                           options_.stop, [&] {
                             edges_ = std::vector<Edge>();
                             weights_ = std::vector<double>();
                           });
  add_notes(shard.counts());
  return shard;
}

}  // namespace commdet::read
