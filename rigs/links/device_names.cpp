#include "fuelle/rigs/links/device_names.h"

#include <cstdlib>
#include <vector>

#include <fcntl.h>
#include <unistd.h>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"

namespace fuelle {

std::size_t choose_by_name(std::span<const std::string> names, std::string_view wanted,
                           std::string_view kind) {
  for (const bool whole : {true, false}) {
    std::vector<std::string> matches;
    std::size_t found = 0;
    for (std::size_t index = 0; index < names.size(); ++index) {
      const std::string name = lower_case(names[index]);
      if (whole ? name == lower_case(wanted) : name.find(lower_case(wanted)) != std::string::npos) {
        matches.push_back(names[index]);
        found = index;
      }
    }
    if (matches.size() == 1) {
      return found;
    }
    if (!matches.empty()) {
      throw RigError("more than one {} matches \"{}\"; choose one of: {}", kind, wanted,
                     joined(matches, "; "));
    }
  }
  throw RigError("no {} matches \"{}\"; {}", kind, wanted,
                 names.empty() ? "there are none at all, so plug it in or start it"
                               : "there are: " + joined(names, "; "));
}

QuietProbing::QuietProbing() : saved_(::fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0)) {
  ::setenv("JACK_NO_START_SERVER", "1", 0);
  const int nowhere = ::open("/dev/null", O_WRONLY | O_CLOEXEC);
  ::dup2(nowhere, STDERR_FILENO);
  ::close(nowhere);
}

QuietProbing::~QuietProbing() {
  ::dup2(saved_, STDERR_FILENO);
  ::close(saved_);
}

}  // namespace fuelle
