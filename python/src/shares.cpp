#include "shares.hpp"

#include "commdet/shares.hpp"
#include "results.hpp"
#include "session.hpp"

namespace commdet::python {
namespace {

nb::object memory_view(const void* data, std::size_t bytes, int access) {
  PyObject* view = PyMemoryView_FromMemory(static_cast<char*>(const_cast<void*>(data)),
                                           static_cast<Py_ssize_t>(bytes), access);
  if (view == nullptr) throw nb::python_error();
  return nb::steal(view);
}

/// Calls the methods of commdet.mpi._Communicator.
class PythonCommunicator final : public Communicator {
 public:
  explicit PythonCommunicator(nb::handle object)
      : object_(object),
        rank_(nb::cast<int>(object.attr("rank"))),
        size_(nb::cast<int>(object.attr("size"))) {}

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  /// mpi4py cannot say whether its MPI is CUDA-aware.
  [[nodiscard]] bool takes_device_memory() const override { return false; }

  void all_gather(std::span<const std::byte> own, std::span<std::byte> all) override {
    with_gil([&] {
      object_.attr("all_gather")(memory_view(own.data(), own.size(), PyBUF_READ),
                                 memory_view(all.data(), all.size(), PyBUF_WRITE));
    });
  }

  void transfer(std::span<const Message> sends, std::span<const Message> receives) override {
    const auto listed = [](std::span<const Message> messages, int access) {
      nb::list list;
      for (const Message& one : messages)
        list.append(nb::make_tuple(memory_view(one.data, one.bytes, access), one.rank));
      return list;
    };
    with_gil([&] { object_.attr("transfer")(listed(sends, PyBUF_READ), listed(receives, PyBUF_WRITE)); });
  }

 private:
  nb::handle object_;
  int rank_;
  int size_;
};

nb::dict run_on_shares(Session& session, nb::handle ranks, Vertex vertices, const Given<Vertex>& ends,
                       const Given<double>& weights, bool directed, const nb::dict& settings,
                       const std::stop_source& stop) {
  const GivenOptions given(settings);
  const EdgeList share{
      vertices, {reinterpret_cast<const Edge*>(ends.data()), ends.size() / 2}, span_of(weights), directed};
  PythonCommunicator communicator(ranks);
  return fields_of(without_gil([&] {
                     return cluster_shares(session.context(), communicator, share, given.options,
                                           {stop.get_token()});
                   }),
                   given.options);
}

}  // namespace

void add_shares(nb::module_& module) {
  module.def("cluster_shares", run_on_shares);
  module.def("check_for_shares", [](Session& session, const nb::dict& settings) {
    const GivenOptions given(settings);
    without_gil([&] { return &session.context(); });
  });
}

}  // namespace commdet::python
