// Results go to standard output, as text or as JSON. Progress and warnings go to standard error.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/io/json.h"

namespace fuelle {

using TextRow = std::vector<std::string>;

class Terminal {
 public:
  bool json = false;

  // Each prints only in its own mode.
  void say(std::string_view line);
  void table(const std::vector<TextRow>& rows);
  void document(const Json& document);

  // On standard error.
  void note(std::string_view line);
  void warn(std::string_view line);
  void fail(std::string_view message);
  // A line that the next replaces. It is shown only on a real terminal.
  void status(std::string_view line);

  // A bar on a real terminal, and a line now and then in a log. It stops the work on Ctrl-C.
  Progress progress();

 private:
  bool has_status_ = false;
  std::string task_;
  double reported_s_ = 0;
};

}  // namespace fuelle
