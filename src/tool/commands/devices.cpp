// commdet-gpu devices
#include <cmath>
#include <condition_variable>
#include <thread>

#include "engine/backends.hpp"
#include "tool/check/cases.hpp"
#include "tool/commands/commands.hpp"
#include "tool/commands/summary.hpp"

namespace commdet::cli {
namespace {

/// A result, or the message with which the input was refused.
struct Answer {
  Result result;
  Tables tables;
  std::string refusal;
};

/// What differs between a device's result and the CPU's, or nothing.
std::string difference(const check::Case& one, const Answer& of_device, const Answer& of_cpu) {
  const Result& found = of_device.result;
  const Result& wanted = of_cpu.result;
  constexpr double kLargestDifferenceByRounding = 0.01;
  if (one.rounds_by_backend) {
    const bool close = std::abs(found.modularity - wanted.modularity) <= kLargestDifferenceByRounding;
    return close
               ? ""
               : fmt::format("the modularity is {}, and on the CPU {}", found.modularity, wanted.modularity);
  }
  const std::pair<bool, const char*> parts[] = {
      {found.labels == wanted.labels, "labels"},
      {found.modularity == wanted.modularity && found.quality == wanted.quality, "scores"},
      {found.dendrogram == wanted.dendrogram, "dendrograms"},
      {found.quality_by_step == wanted.quality_by_step, "steps"},
      {found.bound == wanted.bound && found.significance == wanted.significance, "bounds or significances"},
      {found.levels == wanted.levels, "levels"},
      {found.forces == wanted.forces, "forces"},
      {found.overlapping == wanted.overlapping, "overlapping communities"},
      {found.confidence == wanted.confidence && found.stability == wanted.stability, "confidences"},
      {of_device.tables.communities == of_cpu.tables.communities &&
           of_device.tables.vertices == of_cpu.tables.vertices,
       "tables"}};
  for (const auto& [equal, name] : parts) {
    if (!equal) return fmt::format("the {} differ from the CPU's", name);
  }
  return "";
}

/// A device that computes wrong gains may never come to rest, so a case is given up after a while. A kernel
/// that hangs cannot be stopped, and then the process ends.
Answer answer_to(const check::Case& one, const ContextOptions& where, const std::stop_token& stop) {
  constexpr std::chrono::seconds kPatience(60);
  constexpr std::chrono::seconds kTimeToStop(30);
  std::stop_source enough;
  const std::stop_callback on_interrupt(stop, [&] { enough.request_stop(); });
  const std::jthread watch([&](const std::stop_token& ended) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    const auto ends_within = [&](std::chrono::seconds time) {
      return never.wait_for(lock, ended, time, [&] { return ended.stop_requested(); });
    };
    if (ends_within(kPatience)) return;
    enough.request_stop();
    if (ends_within(kTimeToStop)) return;
    fmt::print(stderr, "commdet-gpu: device {} FAILED: it hangs in the case \"{}\"\n", where.device,
               one.name);
    std::_Exit(1);
  });
  // A context of its own allocates each array by itself, so that compute-sanitizer sees its bounds.
  Context context(where);
  try {
    Answer answer{one.run(where, context, {enough.get_token()})};
    if (one.tabulated)
      answer.tables = tabulate(context, one.tabulated->view(), answer.result, {}, {enough.get_token()});
    return answer;
  } catch (const InvalidInput& error) {
    return {.refusal = error.what()};
  } catch (const Cancelled&) {
    if (stop.stop_requested()) throw;
    throw TimedOut(fmt::format("it did not end within {} seconds", kPatience.count()));
  }
}

/// Runs all cases on one device. After an error of CUDA the device is of no more use, so the rest are left
/// out.
Json check_device(int device, const std::stop_token& stop) {
  const std::vector<check::Case> cases = check::cases();
  const ContextOptions on_cpu{.backend = Backend::cpu, .threads = 1};
  const ContextOptions on_gpu{
      .backend = Backend::cuda, .threads = 1, .device = device, .select_device = true};
  Json failures = Json::array();
  Json skipped = Json::array();
  int passed = 0;
  for (const check::Case& one : cases) {
    try {
      const Answer wanted = answer_to(one, on_cpu, stop);
      const Answer found = answer_to(one, on_gpu, stop);
      const std::string wrong =
          found.refusal == wanted.refusal
              ? difference(one, found, wanted)
              : fmt::format("the error is \"{}\", and on the CPU \"{}\"", found.refusal, wanted.refusal);
      if (wrong.empty()) {
        ++passed;
      } else {
        failures.push_back({{"case", one.name}, {"reason", wrong}});
      }
    } catch (const Cancelled&) {
      throw;
    } catch (const gpu::MissingLibrary& error) {
      skipped.push_back({{"case", one.name}, {"reason", error.what()}});
    } catch (const Error& error) {
      failures.push_back({{"case", one.name}, {"reason", error.what()}});
      break;
    }
  }
  return {{"ok", failures.empty()},
          {"cases", cases.size()},
          {"passed", passed},
          {"failures", failures},
          {"skipped", skipped}};
}

std::string describe_check(const Json& check) {
  std::string text =
      fmt::format("\n  {}: {} of {} cases equal the CPU", check["ok"] == true ? "OK" : "FAILED",
                  check["passed"].dump(), check["cases"].dump());
  for (const auto& [key, word] : {std::pair("failures", "failed"), {"skipped", "skipped"}}) {
    for (const Json& one : check[key])
      text += fmt::format("\n  {} {}: {}", word, one["case"].get<std::string>(),
                          one["reason"].get<std::string>());
  }
  return text;
}

}  // namespace

void run_devices(const DevicesRequest& request, const std::stop_token& stop) {
  const Hardware found = hardware();
  Json list{{"threads", found.threads},
            {"vector_units", found.vector_units},
            {"built_with_cuda", found.built_with_cuda},
            {"devices", Json::array()}};
  std::string text = fmt::format("cpu: {} threads, {}", found.threads, found.vector_units);
  int failed = 0;
  for (const DeviceInfo& device : found.devices) {
    Json entry{{"index", device.index},
               {"name", device.name},
               {"compute_capability", device.compute_capability},
               {"multiprocessors", device.multiprocessors},
               {"memory_bytes", device.memory_bytes}};
    text += fmt::format("\ncuda {}: {}, sm_{}, {} multiprocessors, {} MiB", device.index, device.name,
                        device.compute_capability, device.multiprocessors, device.memory_bytes >> 20);
    if (request.check) {
      entry["check"] = check_device(device.index, stop);
      text += describe_check(entry["check"]);
      failed += entry["check"]["ok"] == true ? 0 : 1;
    }
    list["devices"].push_back(std::move(entry));
  }
  if (!found.cuda_error.empty()) {
    list["cuda_error"] = found.cuda_error;
    text += "\ncuda: " + found.cuda_error;
  } else if (found.devices.empty()) {
    text += found.built_with_cuda ? "\ncuda: no device or driver" : "\ncuda: not built in";
  }
  print(request.json ? list.dump() : text);
  if (request.check && found.devices.empty()) throw DeviceError("there is no CUDA device to check");
  if (failed != 0)
    throw DeviceError(fmt::format("{} of {} devices failed the check", failed, found.devices.size()));
}

}  // namespace commdet::cli
