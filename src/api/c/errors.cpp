#include "api/c/handles.hpp"

namespace {

/// Handed out when there is no memory even for the error, and never freed.
commdet_error no_memory;
constexpr const char* kNoMemory = "the host has run out of memory";

commdet_status fail(commdet_status status, const char* message, commdet_error** error) noexcept try {
  if (error != nullptr) *error = new commdet_error{message};
  return status;
} catch (const std::bad_alloc&) {
  *error = &no_memory;
  return COMMDET_OUT_OF_MEMORY;
}

}  // namespace

commdet_status commdet::c::report_failure(commdet_error** error) noexcept try {
  throw;
} catch (const InvalidInput& failure) {
  return fail(COMMDET_INVALID_INPUT, failure.what(), error);
} catch (const OutOfMemory& failure) {
  return fail(COMMDET_OUT_OF_MEMORY, failure.what(), error);
} catch (const std::bad_alloc&) {
  return fail(COMMDET_OUT_OF_MEMORY, kNoMemory, error);
} catch (const DeviceError& failure) {
  return fail(COMMDET_DEVICE_ERROR, failure.what(), error);
} catch (const TimedOut& failure) {
  return fail(COMMDET_TIMED_OUT, failure.what(), error);
} catch (const Cancelled& failure) {
  return fail(COMMDET_CANCELLED, failure.what(), error);
} catch (const std::exception& failure) {
  return fail(COMMDET_FAILED, failure.what(), error);
} catch (...) {
  return fail(COMMDET_FAILED, "an unknown failure", error);
}

const char* commdet_error_message(const commdet_error* error) {
  if (error == nullptr) return "";
  return error == &no_memory ? kNoMemory : error->message.c_str();
}

void commdet_error_free(commdet_error* error) {
  if (error != &no_memory) delete error;
}
