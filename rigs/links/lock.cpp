#include "fuelle/rigs/links/lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/files.h"
#include "fuelle/rigs/links/waiting.h"

namespace fuelle {

DeviceLock::DeviceLock(const std::string& name, double wait_s) {
  // Not under TMPDIR, which differs between the users and CI jobs that share a bench.
  const std::string path = fmt::format("/tmp/fuelle-{}.lock", safe_file_name(name));
  keep_trying(wait_s, [&] {
    constexpr int flags = O_RDONLY | O_CLOEXEC | O_NOFOLLOW;
    // Another user's file in /tmp may be opened, but not with O_CREAT.
    int descriptor = ::open(path.c_str(), flags);
    descriptor = descriptor >= 0 ? descriptor : ::open(path.c_str(), flags | O_CREAT, 0644);
    if (descriptor < 0) {
      throw RigError("cannot open the lock {}: {}; remove it", path,
                     std::generic_category().message(errno));
    }
    if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
      ::close(descriptor);
      throw RigError("another run is using {}; wait for it, or set \"lock_wait_s\" in the rig file",
                     name);
    }
    descriptor_ = descriptor;
  });
}

DeviceLock::~DeviceLock() {
  ::close(descriptor_);
}

}  // namespace fuelle
