// Runs the `fuelle` program as a user would.
#pragma once

#include "fuelle/analysis/io/json.h"
#include "fuelle/rigs/links/process.h"

namespace fuelle {

struct Ran {
  int status = -1;
  std::string output;
  std::string errors;

  Json json() const { return parse_json(output, "the program's output"); }
};

// It runs in `folder`, with that folder first on its PATH, and can open pseudo-terminals.
class RunningProgram {
 public:
  RunningProgram(const Path& folder, const CommandLine& arguments);

  // Until its standard error has that text. False if it ends first.
  bool wait_for(std::string_view text);
  void signal(int number) { process_.signal(number); }
  Ran finish();

 private:
  TemporaryFolder scratch_;
  Process process_;
};

inline Ran run_program(const TemporaryFolder& folder, const CommandLine& arguments) {
  return RunningProgram(folder.path(), arguments).finish();
}

// A stand-in for another program. It adds its name and arguments to calls.txt, a line each, and
// then runs `script`.
void write_stand_in(const TemporaryFolder& folder, const std::string& name,
                    const std::string& script = "");

}  // namespace fuelle
