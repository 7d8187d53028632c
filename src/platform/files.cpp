#include "platform/files.hpp"

#include <random>

namespace commdet::platform {

void Destination::aim_at(std::filesystem::path target) {
  target_ = std::move(target);
  temporary_ = target_.parent_path() / (".commdet-" + std::to_string(std::random_device()()) + ".part");
}

}  // namespace commdet::platform
