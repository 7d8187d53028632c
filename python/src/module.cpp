// commdet._core: private to the Python package, which checks the arrays that it passes by address.
#include "api/distributed.hpp"
#include "api/option_table.hpp"
#include "api/profile.hpp"
#include "api/words.hpp"
#include "convert.hpp"
#include "drawing.hpp"
#include "graph/slices.hpp"
#include "reading.hpp"
#include "results.hpp"
#include "runtime/limits.hpp"
#include "runtime/vertex_error.hpp"
#include "session.hpp"
#include "shares.hpp"

namespace commdet::python {
namespace {

using GivenRecombination = std::tuple<std::uint64_t, std::optional<double>, std::vector<Given<Vertex>>>;

std::vector<std::vector<Vertex>> send(nb::handle recombine,
                                      std::span<const methods::Recombination> recombinations) {
  std::vector<std::vector<Vertex>> children;
  with_gil([&] {
    nb::list batch;
    for (const methods::Recombination& recombination : recombinations) {
      nb::list parents;
      for (const std::span<const Vertex> parent : recombination.parents)
        parents.append(to_numpy(std::vector(parent.begin(), parent.end())));
      batch.append(nb::make_tuple(recombination.seed, recombination.seconds, parents));
    }
    children = to_vectors(recombine(batch));
  });
  return children;
}

Control control_of(const std::stop_source& stop, nb::handle progress) {
  Control control{stop.get_token()};
  if (!progress.is_none()) {
    control.progress = [progress](const Progress& now) {
      with_gil([&] { progress(to_text(now.stage), now.fraction); });
    };
  }
  return control;
}

nb::dict run(Session& session, nb::handle graph, const nb::dict& settings, const std::stop_source& stop,
             nb::handle progress, nb::handle recombine) {
  const GivenOptions given(settings);
  const Options& options = given.options;
  const GraphView view = view_of(graph);
  const std::optional<DeviceEdges> edges = edges_of(graph);
  const Control control = control_of(stop, progress);
  methods::RemoteRecombiner remote;
  if (!recombine.is_none())
    remote = [recombine](auto recombinations) { return send(recombine, recombinations); };
  return fields_of(without_gil([&] {
                     Context& context = session.context();
                     return edges ? cluster_edges(context, *edges, options, control)
                                  : api::cluster_with_workers(context, view, options, control, remote);
                   }),
                   options);
}

nb::object recombine_one(Session& session, nb::handle graph, const nb::dict& settings,
                         const GivenRecombination& wanted) {
  GivenOptions given(settings);
  const GraphView view = view_of(graph);
  methods::Recombination recombination{std::get<0>(wanted), std::get<1>(wanted)};
  for (const Given<Vertex>& parent : std::get<2>(wanted)) recombination.parents.push_back(span_of(parent));
  given.options.time_limit = recombination.seconds;
  given.options.check_symmetry = false;  // whoever sent the recombination has checked
  return to_numpy(
      without_gil([&] { return api::make_child(session.context(), view, given.options, recombination); }));
}

/// The address, shape, strides in entries, the type's name, and what keeps it all alive.
template <class Tensor>
nb::tuple open_capsule(nb::handle capsule) {
  auto held = std::make_unique<Tensor>();
  if (!nb::try_cast(capsule, *held, false))
    throw InvalidInput(Tensor::ReadOnly ? "are no valid DLPack tensor" : "are read-only");
  const nb::capsule owner(held.get(), [](void* all) noexcept { delete static_cast<Tensor*>(all); });
  const Tensor& tensor = *held.release();
  nb::list shape;
  nb::list strides;
  for (std::size_t axis = 0; axis < tensor.ndim(); ++axis) {
    shape.append(tensor.shape(axis));
    strides.append(tensor.stride(axis));
  }
  const nb::dlpack::dtype type = tensor.dtype();
  const std::array kinds{"int", "uint", "float"};
  const std::string name =
      type.code < kinds.size() && type.lanes == 1 ? kinds[type.code] + std::to_string(type.bits) : "";
  return nb::make_tuple(reinterpret_cast<std::uintptr_t>(tensor.data()), nb::tuple(shape), nb::tuple(strides),
                        name, owner);
}

nb::dict describe_hardware() {
  using namespace nb::literals;
  const Hardware found = without_gil(hardware);
  const nb::handle dict(reinterpret_cast<PyObject*>(&PyDict_Type));
  nb::list devices;
  for (const DeviceInfo& device : found.devices) {
    devices.append(dict(
        "index"_a = device.index, "name"_a = device.name, "compute_capability"_a = device.compute_capability,
        "multiprocessors"_a = device.multiprocessors, "memory_bytes"_a = device.memory_bytes));
  }
  auto described =
      nb::cast<nb::dict>(dict("threads"_a = found.threads, "vector_units"_a = found.vector_units,
                              "built_with_cuda"_a = found.built_with_cuda, "devices"_a = devices));
  if (!found.cuda_error.empty()) described["cuda_error"] = found.cuda_error;
  return described;
}

void translate(const std::exception_ptr& failure, void* /*payload*/) {
  const auto raise = [](PyObject* type, const Error& error) {
    PyErr_SetObject(type, to_text(error.what()).ptr());
  };
  try {
    std::rethrow_exception(failure);
  } catch (const runtime::VertexError& error) {
    const nb::object raised = nb::handle(PyExc_ValueError)(to_text(error.what()));
    raised.attr("vertex") = error.vertex();
    PyErr_SetObject(PyExc_ValueError, raised.ptr());
  } catch (const InvalidInput& error) {
    raise(PyExc_ValueError, error);
  } catch (const OutOfMemory& error) {
    raise(PyExc_MemoryError, error);
  } catch (const TimedOut& error) {
    raise(PyExc_TimeoutError, error);
  }
}

void add_scores(nb::module_& module) {
  module.def("quality", [](nb::handle graph, const Given<Vertex>& labels, const nb::dict& settings) {
    const GraphView view = view_of(graph);
    const GivenOptions given(settings);
    return without_gil([&] { return quality(view, span_of(labels), given.options); });
  });
  module.def("flexibility", [](const Given<Vertex>& labels, const nb::dict& settings) {
    return to_numpy(graph::Timelines(GivenOptions(settings).options).flexibility(span_of(labels)));
  });
  module.def("compare", [](const Given<Vertex>& labels, const Given<Vertex>& truth) {
    const Agreement found = without_gil([&] { return compare(span_of(labels), span_of(truth)); });
    return std::tuple(found.nmi, found.rand, found.adjusted_rand, found.ami, found.vi, found.vertices);
  });
  module.def("best_match_f1", [](nb::handle found, nb::handle truth) {
    const std::vector<std::vector<Vertex>> first = to_vectors(found);
    const std::vector<std::vector<Vertex>> second = to_vectors(truth);
    return without_gil([&] { return best_match_f1(first, second); });
  });
  module.def(
      "local_community",
      [](nb::handle graph, const Given<Vertex>& start, const nb::dict& settings,
         std::optional<double> total) {
        const GraphView view = view_of(graph);
        const GivenOptions given(settings);
        LocalOptions options{given.options.resolution, given.options.seed, total, given.options.min_size};
        if (const auto most = given.options.max_size)
          options.max_size = static_cast<Vertex>(std::clamp<double>(*most, -1, INT32_MAX));
        return to_numpy(without_gil([&] { return local_community(view, span_of(start), options); }));
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("estimate_memory", [](nb::handle graph, const nb::dict& settings) {
    const MemoryEstimate bytes =
        estimate_memory(view_of(graph), GivenOptions(settings).options, context_of(settings).threads);
    nb::dict sizes;
    sizes["cpu"] = bytes.cpu;
    sizes["cuda_host"] = bytes.cuda_host;
    sizes["cuda_device"] = bytes.cuda_device;
    return sizes;
  });
}

void add_descriptions(nb::module_& module) {
  module.def("tabulate", [](Session& session, nb::handle graph, const nb::dict& settings, nb::handle found,
                            const std::stop_source& stop) {
    const GivenOptions given(settings);
    const GraphView view = view_of(graph);
    const std::optional<DeviceEdges> edges = edges_of(graph);
    const Result result = result_of(found);
    const Control control{stop.get_token()};
    return fields_of(without_gil([&] {
      Context& context = session.context();
      return edges ? tabulate_edges(context, *edges, result, given.options, control)
                   : tabulate(context, view, result, given.options, control);
    }));
  });
  module.def("touched_vertices", [](nb::handle graph, nb::handle previous, const Given<Vertex>& numbers,
                                    int threads) {
    const GraphView now = view_of(graph);
    const GraphView before = view_of(previous);
    return to_numpy(without_gil([&] { return touched_vertices(now, before, span_of(numbers), threads); }));
  });
}

void add_profiles(nb::module_& module) {
  module.def(
      "profile",
      [](Session& session, nb::handle graph, const nb::dict& settings, const std::stop_source& stop,
         nb::handle progress) {
        const GraphView view = view_of(graph);
        const GivenOptions given(settings);
        const ProfileOptions range = range_of(settings);
        const Control control = control_of(stop, progress);
        return fields_of(
            without_gil([&] { return profile(session.context(), view, given.options, range, control); }));
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
  module.def("plan_profile", [](nb::handle graph, const nb::dict& settings) {
    nb::list runs;
    for (const api::ProfileRun& each :
         api::plan_profile(view_of(graph), GivenOptions(settings).options, range_of(settings)))
      runs.append(nb::make_tuple(each.resolution, each.seed));
    return runs;
  });
  module.def("profile_of",
             [](nb::handle graph, const nb::dict& settings, nb::handle runs, const std::stop_source& stop) {
               const GraphView view = view_of(graph);
               const GivenOptions given(settings);
               const ProfileOptions range = range_of(settings);
               const std::vector<std::vector<Vertex>> labels = to_vectors(runs);
               return fields_of(without_gil(
                   [&] { return api::profile_of(view, given.options, range, labels, {stop.get_token()}); }));
             });
}

void add_sessions(nb::module_& module) {
  using WithoutGil = nb::call_guard<GilReleased>;
  nb::class_<Session>(module, "Session")
      .def("__init__",
           [](Session* session, const nb::dict& settings) { new (session) Session(context_of(settings)); })
      .def("suits", [](const Session& session,
                       const nb::dict& settings) { return session.suits(context_of(settings)); })
      .def("use_stream", &Session::use_stream, WithoutGil())
      .def("open_stream", &Session::open_stream, WithoutGil())
      .def("wait_for", [](Session& session,
                          std::uintptr_t other) { follow(session.device(), session.open_stream(), other); })
      .def(
          "download",
          [](Session& session, std::uintptr_t to, std::uintptr_t from, std::size_t bytes) {
            download(session.device(), session.open_stream(), to, from, bytes);
          },
          WithoutGil())
      .def("close", &Session::close, WithoutGil());
  module.def("device_of", device_of);
  module.def("use_device", use_device, WithoutGil());
  module.def("with_device", [](int device, nb::handle work) {
    nb::object answer;
    with_device(device, [&] { answer = work(); });
    return answer;
  });
  module.def("open_capsule", [](nb::handle capsule, bool written) {
    return written ? open_capsule<nb::ndarray<>>(capsule) : open_capsule<nb::ndarray<nb::ro>>(capsule);
  });
}

/// Empty for an array, which the package describes itself.
std::string help_on(const api::OptionInfo& row) {
  if (row.is_array()) return "";
  std::string help = row.describe();
  std::visit(
      [&]<class Field>(Field Options::*member) {
        if constexpr (std::is_same_v<Field, bool>) {
          if (Options().*member) help += "; True by default";
        } else if constexpr (std::is_enum_v<api::ValueOf<Field>>) {
          const char* before = ". One of '";
          for (const auto& word : api::words_of(api::ValueOf<Field>()))
            help += std::exchange(before, ", '") + word.first + "'";
        }
      },
      row.field);
  return help;
}

void define(nb::module_& module) {
  nb::set_leak_warnings(false);  // idle sessions stay until the process ends
  module.attr("__version__") = version();
  nb::dict summaries;
  for (const api::MethodInfo& row : api::method_table()) summaries[row.name] = row.summary;
  module.attr("methods") = summaries;
  nb::dict options;
  for (const api::OptionInfo& row : api::option_table()) {
    const bool on_ranks = row.uses.has(api::Use::ranks) || row.uses.has(api::Use::each_rank);
    options[row.name] = nb::make_tuple(help_on(row), row.uses.has(api::Use::score), on_ranks);
  }
  module.attr("options") = options;
  nb::register_exception_translator(translate);
  const nb::exception<DeviceError> device_error(module, "DeviceError", PyExc_RuntimeError);
  nb::class_<std::stop_source>(module, "Stop").def(nb::init()).def("request", [](std::stop_source& stop) {
    stop.request_stop();
  });
  add_sessions(module);
  module.def("cluster", run, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
  module.def("recombine", recombine_one);
  module.def("hardware", describe_hardware);
  module.def("default_threads", [] { return runtime::threads_or_default(0); });
  add_reading(module);
  add_scores(module);
  add_descriptions(module);
  add_profiles(module);
  add_drawing(module);
  add_shares(module);
}

}  // namespace
}  // namespace commdet::python

NB_MODULE(_core, module) { commdet::python::define(module); }  // NOLINT(performance-unnecessary-value-param)
