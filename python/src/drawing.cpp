#include "drawing.hpp"

#if COMMDET_HAS_REPORT
#include "io/write/output.hpp"
#include "report/report.hpp"
#include "results.hpp"

namespace commdet::python {
namespace {

std::function<std::string(Vertex)> namer_of(nb::handle function) {
  return [function](Vertex number) {
    std::string name;
    with_gil([&] { name = nb::cast<std::string>(function(number)); });
    return name;
  };
}

/// `texts` holds the title, the sentence on how the graph was read, the names of a vertex and a community
/// as functions, and those of any slices. `form` is "page", "picture" or "figure".
nb::object draw_result(nb::handle graph, const nb::dict& settings, nb::handle found, const nb::tuple& texts,
                       const std::string& form, const std::stop_source& stop) {
  GivenOptions given(settings);
  const Result result = result_of(found);
  // The report only asks whether there were previous labels.
  if (!found.attr("changes").is_none()) given.options.previous = result.labels;
  std::optional<double> seconds;
  for (const auto [stage, time] : nb::cast<nb::dict>(found.attr("seconds")))
    seconds = seconds.value_or(0) + nb::cast<double>(time);
  const auto slice_names = nb::cast<std::vector<std::string>>(texts[4]);
  const report::Run run{.title = nb::cast<std::string>(texts[0]),
                        .graph = view_of(graph),
                        .name_of = namer_of(texts[2]),
                        .options = given.options,
                        .result = result,
                        .seconds = seconds,
                        .reading = nb::cast<std::string>(texts[1]),
                        .stop = stop.get_token(),
                        .name_of_community = namer_of(texts[3]),
                        .threads = context_of(settings).threads,
                        .slice_names = slice_names};
  const auto draw = form == "page" ? report::page : form == "figure" ? report::figure : report::picture;
  return to_text(without_gil([&] { return draw(run); }));
}

nb::object draw_profile(nb::handle entries, std::size_t recommended, const std::vector<std::string>& notes,
                        const std::string& title, const std::string& reading) {
  Profile profile{.recommended = recommended, .notes = notes};
  for (const nb::handle entry : entries) {
    const auto number = [&](const char* name) { return nb::cast<double>(entry.attr(name)); };
    profile.partitions.push_back({.lowest = number("lowest"),
                                  .highest = number("highest"),
                                  .resolution = number("resolution"),
                                  .communities = nb::cast<Vertex>(entry.attr("communities")),
                                  .stability = number("stability"),
                                  .modularity = number("modularity"),
                                  .quality = number("quality"),
                                  .labels = copy_of<Vertex>(entry.attr("labels"))});
  }
  return to_text(report::profile_page(title, profile, reading));
}

/// Raises OSError as Python's own files do.
void write_page(const nb::bytes& path, const std::string& page, bool figure) try {
  const std::string name(path.c_str(), path.size());
  without_gil([&] {
    write::require_form(name, figure ? write::kFigureForms : write::kPageForms);
    write::Output output(name);
    output.put(page);
    output.commit();
  });
} catch (const write::SystemFailure& failure) {
  // Not through errno, of which Python may have one of its own on Windows.
  const nb::module_ os = nb::module_::import_("os");
  PyErr_SetObject(
      PyExc_OSError,
      nb::make_tuple(failure.code, os.attr("strerror")(failure.code), os.attr("fsdecode")(path)).ptr());
  throw nb::python_error();
}

}  // namespace

void add_drawing(nb::module_& module) {
  module.attr("has_report") = true;
  module.def("draw_result", draw_result);
  module.def("draw_profile", draw_profile);
  module.def("write_page", write_page);
}

}  // namespace commdet::python
#else
void commdet::python::add_drawing(nb::module_& module) { module.attr("has_report") = false; }
#endif
