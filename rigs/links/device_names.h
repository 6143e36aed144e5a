// Devices are chosen by name, since their numbers change between runs.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace fuelle {

// The one name that equals `wanted`, or else the one that contains it, in any case. Throws RigError
// with the candidates if there is none or more than one.
std::size_t choose_by_name(std::span<const std::string> names, std::string_view wanted,
                           std::string_view kind);

// ALSA and JACK write pages to standard error while they are probed. This holds that back while it
// lives, and keeps JACK from starting a server of its own.
class QuietProbing {
 public:
  QuietProbing();
  QuietProbing(const QuietProbing&) = delete;
  QuietProbing& operator=(const QuietProbing&) = delete;
  ~QuietProbing();

 private:
  int saved_;
};

}  // namespace fuelle
