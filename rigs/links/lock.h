// Keeps two runs off one board. The system frees it however the holder ends.
#pragma once

#include <string>

namespace fuelle {

class DeviceLock {
 public:
  // Throws RigError if another holds the lock on `name` for longer than `wait_s`.
  DeviceLock(const std::string& name, double wait_s);
  DeviceLock(const DeviceLock&) = delete;
  DeviceLock& operator=(const DeviceLock&) = delete;
  ~DeviceLock();

 private:
  int descriptor_ = -1;
};

}  // namespace fuelle
