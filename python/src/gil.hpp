// Gives up Python's lock and takes it again, in a way that survives the end of the interpreter.
//
// Before 3.14, Python ends a daemon thread that asks for the lock at exit by pthread_exit(). That unwinds the
// stack, which aborts the process at the first destructor or catch-all. So such a thread is parked instead,
// as later versions do themselves.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <exception>
#include <thread>

namespace commdet::python {

/// Calls `work`. If that ends neither by returning nor by an exception, this never returns. It is not
/// inlined, since a caller that may not throw would end the process before the thread is parked.
template <class Work>
[[gnu::noinline]] void park_if_thread_exits(const Work& work) {
  struct Parking {
    bool due = true;
    ~Parking() {
      while (due) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } parking;
  try {
    work();
  } catch (const std::exception&) {
    parking.due = false;
    throw;
  }
  parking.due = false;
}

class GilReleased {
 public:
  GilReleased() = default;
  GilReleased(const GilReleased&) = delete;
  GilReleased& operator=(const GilReleased&) = delete;
  ~GilReleased() {  // NOLINT(bugprone-exception-escape): a C function throws nothing
    park_if_thread_exits([&] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

template <class Work>
auto without_gil(const Work& work) {
  const GilReleased released;
  return work();
}

/// For a callback from within without_gil(). It returns nothing.
template <class Work>
void with_gil(const Work& work) {
  PyGILState_STATE state{};
  park_if_thread_exits([&] { state = PyGILState_Ensure(); });
  try {
    park_if_thread_exits(work);
  } catch (const std::exception&) {
    PyGILState_Release(state);
    throw;
  }
  PyGILState_Release(state);
}

}  // namespace commdet::python
