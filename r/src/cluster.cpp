// The clustering call: options by the library's table of them, and the result as a list.
#include <cmath>
#include <mutex>

#include "api/option_table.hpp"
#include "api/words.hpp"
#include "calls.hpp"

namespace commdet::r {
namespace {

template <class Value>
Value scalar_in(SEXP value, const std::string& name) {
  const auto require = [&](bool fits, const std::string& kind) {
    if (!fits) throw InvalidInput("`" + name + "` must be " + kind);
  };
  const bool one = Rf_xlength(value) == 1;
  if constexpr (std::is_enum_v<Value>) {
    require(one && TYPEOF(value) == STRSXP, "one word");
    return api::value_for(api::words_of(Value()), texts_in(value)[0], name);
  } else if constexpr (std::is_same_v<Value, bool>) {
    require(one && TYPEOF(value) == LGLSXP && Rf_asLogical(value) != NA_LOGICAL, "TRUE or FALSE");
    return Rf_asLogical(value) != 0;
  } else {
    require(one && (Rf_isInteger(value) || Rf_isReal(value)) && !std::isnan(Rf_asReal(value)), "one number");
    const double number = Rf_asReal(value);
    if constexpr (std::is_integral_v<Value>) {
      // Above 2^53, R's numbers skip some.
      constexpr auto kMost =
          std::min<std::uint64_t>(std::numeric_limits<Value>::max(), std::uint64_t{1} << 53);
      require(number == std::floor(number) && number >= 0 && number <= static_cast<double>(kMost),
              "a whole number from 0 to " + std::to_string(kMost));
    }
    return static_cast<Value>(number);
  }
}

/// Options, with what their spans point to. The arrays of numbers stay R's.
struct Settings {
  Options search;
  ContextOptions context;
  std::vector<GraphView> layers;
  std::vector<std::vector<Vertex>> levels;

  explicit Settings(Arguments given) {
    for (const api::OptionInfo& row : api::option_table())
      std::visit([&](auto member) { set(search.*member, given, row.name); }, row.field);
    set(context.backend, given, "backend");
    set(context.threads, given, "threads");
    set(context.memory_limit, given, "memory_limit");
    set(context.device, given, "device");
  }

  template <class Field>
  void set(Field& field, Arguments given, const char* name) {
    SEXP value = given[name];
    if (value == R_NilValue) return;
    if constexpr (std::is_same_v<Field, std::span<const Vertex>>) {
      field = integers_in(value);
    } else if constexpr (std::is_same_v<Field, std::span<const double>>) {
      field = reals_in(value);
    } else if constexpr (std::is_same_v<Field, std::span<const GraphView>>) {
      for (SEXP layer : cpp11::list(value)) layers.push_back(rows_in(layer));
      field = layers;
    } else if constexpr (std::is_same_v<Field, std::span<const std::vector<Vertex>>>) {
      for (SEXP level : cpp11::list(value))
        levels.emplace_back(integers_in(level).begin(), integers_in(level).end());
      field = levels;
    } else if constexpr (!api::kIsArray<Field>) {
      field = scalar_in<api::ValueOf<Field>>(value, name);
    }
  }
};

/// A column for each member.
template <class Row, class... Members>
cpp11::sexp as_matrix(const std::vector<Row>& rows, Members... members) {
  std::vector<double> cells;
  const auto add_column = [&](auto member) {
    for (const Row& row : rows) cells.push_back(static_cast<double>(row.*member));
  };
  (add_column(members), ...);
  cpp11::sexp matrix = to_r(cells);
  matrix.attr("dim") = to_r(std::vector{static_cast<Vertex>(rows.size()), Vertex{sizeof...(members)}});
  return matrix;
}

cpp11::sexp fields_of(const Result& result) {
  const Changes& changes = result.changes;
  const auto& chance = result.significance;
  return static_cast<SEXP>(cpp11::writable::list({
      "labels"_nm = to_r(result.labels),
      "communities"_nm = result.communities,
      "modularity"_nm = result.modularity,
      "quality"_nm = result.quality,
      "resolution"_nm = result.resolution,
      "backend"_nm = api::word_for(api::kBackends, result.backend),
      "timed_out"_nm = result.timed_out,
      "highest_id"_nm = result.highest_id,
      "notes"_nm = to_r(result.notes),
      "levels"_nm = to_r(result.levels),
      "overlapping"_nm = to_r(result.overlapping),
      "confidence"_nm = to_r(result.confidence),
      "stability"_nm = to_r(result.stability),
      "flexibility"_nm = to_r(result.flexibility),
      "quality_by_step"_nm = to_r(result.quality_by_step),
      "dendrogram"_nm = as_matrix(result.dendrogram, &Merge::first, &Merge::second, &Merge::height),
      "forces"_nm = as_matrix(result.forces, &Forces::inside, &Forces::outside),
      "proven"_nm = result.proven,
      "gap"_nm = result.gap,
      "appeared"_nm = to_r(changes.appeared),
      "vanished"_nm = to_r(changes.vanished),
      "merged"_nm = as_matrix(changes.merged, &Transfer::from, &Transfer::to),
      "split"_nm = as_matrix(changes.split, &Transfer::from, &Transfer::to),
      "changed"_nm = to_r(result.changed),
      "bound"_nm = result.bound ? cpp11::as_sexp(*result.bound) : R_NilValue,
      "optimal"_nm = result.optimal,
      "significance"_nm = as_matrix(chance ? std::vector{*chance} : std::vector<Significance>(),
                                    &Significance::runs, &Significance::mean, &Significance::deviation,
                                    &Significance::z, &Significance::p, &Significance::description_gain),
  }));
}

/// A weight of 0 is no edge. Empty if there is no loop.
std::vector<double> weights_without_loops(const GraphView& rows) {
  const auto offsets = std::get<1>(rows.offsets);
  const auto given = std::get<0>(rows.weights);
  std::vector<double> weights;
  for (Vertex v = 0; v < rows.vertices(); ++v) {
    for (Vertex arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
      if (rows.neighbours[arc] != v) continue;
      if (weights.empty()) weights.assign(given.begin(), given.end());
      weights.at(arc) = 0;
    }
  }
  return weights;
}

/// Carries the latest progress from the working thread to a function of R's.
class ProgressRelay {
 public:
  void post(const Progress& progress) {
    const std::scoped_lock lock(mutex_);
    latest_.emplace(progress.stage, progress.fraction);
  }
  void deliver(SEXP receiver) {
    std::unique_lock lock(mutex_);
    const auto progress = std::exchange(latest_, std::nullopt);
    lock.unlock();
    if (progress && receiver != R_NilValue) cpp11::function{receiver}(progress->first, progress->second);
  }

 private:
  std::mutex mutex_;
  std::optional<std::pair<std::string, double>> latest_;
};

}  // namespace

/// Those that take one value.
cpp11::sexp option_names(Arguments /*given*/) {
  Texts names{"backend", "threads", "memory_limit", "device"};
  for (const api::OptionInfo& row : api::option_table()) {
    if (!row.is_array()) names.emplace_back(row.name);
  }
  return to_r(names);
}

cpp11::sexp cluster_graph(Arguments given) {
  GraphView rows = rows_in(given["graph"]);
  const Settings settings(given["options"]);
  const std::vector<double> weights =
      cpp11::as_cpp<bool>(given["loops"]) ? std::vector<double>() : weights_without_loops(rows);
  if (!weights.empty()) rows.weights = std::span(weights);
  ProgressRelay relay;
  const auto deliver = [&] { relay.deliver(given["progress"]); };
  const Result result = interruptibly(
      [&](const std::stop_token& stop) {
        Context context(settings.context);
        return cluster(context, rows, settings.search,
                       {stop, [&](const Progress& progress) { relay.post(progress); }});
      },
      deliver);
  deliver();
  return fields_of(result);
}

}  // namespace commdet::r
