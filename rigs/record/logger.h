// The bellows logger of the bandoneon paper's authors, on a serial port.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "fuelle/rigs/links/byte_link.h"

namespace fuelle {

constexpr int logger_baud = 115200;

class Logger {
 public:
  // Waits for it to answer, since opening the port may reset it. With `equalise`, the bellows must
  // be at rest.
  Logger(std::unique_ptr<ByteLink> link, bool equalise, double timeout_s);
  Logger(const Logger&) = delete;
  Logger& operator=(const Logger&) = delete;
  ~Logger();

  void start();
  // Gives the rest of its text.
  std::string stop();
  // The text since the last call, as it came.
  std::string read();
  // Of the latest row, with the sensors' offset in it.
  std::optional<double> pressure_pa() const { return pressure_pa_; }

 private:
  void command(char letter);
  bool answers(char question, char answer, double timeout_s);

  std::unique_ptr<ByteLink> link_;
  std::string header_;
  std::string line_;
  std::optional<double> pressure_pa_;
};

}  // namespace fuelle
