#include "fuelle/rigs/run/demo.h"

#include <fmt/core.h>

#include "commands.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/datasets/demo_set.h"
#include "printing.h"

namespace fuelle {
namespace {

struct DemoArguments {
  Path folder = "fuelle-demo";
  std::optional<Path> recordings;
};

int demo_command(const DemoArguments& arguments, Terminal& terminal) {
  const Demo demo = run_demo(arguments.folder, arguments.recordings, terminal.progress());
  print_capture_warnings(demo.capture, terminal);
  terminal.say(
      fmt::format("Captured {} from {}.", counted(demo.capture.bank.reeds.size(), "reed"),
                  arguments.recordings ? display_name(*arguments.recordings) : demo_set_name));
  terminal.table({{"Bank:", display_name(demo.bank)},
                  {"Capture:", display_name(demo.capture_report)},
                  {"Tango:", display_name(demo.tango)}});
  terminal.say("");
  for (const CheckResult& check : demo.run.checks) {
    print_check(check, terminal);
  }
  print_verdict(demo.run, demo.report, terminal);
  Json document = describe_run(demo.run);
  document.update({{"bank", display_name(demo.bank)},
                   {"tango", display_name(demo.tango)},
                   {"capture_report", display_name(demo.capture_report)},
                   {"report", display_name(demo.report)}});
  terminal.document(document);
  return exit_status(demo.run.outcome());
}

}  // namespace

void add_demo_command(Commands& commands) {
  auto [command, arguments] = commands.add("demo", "Go from takes to a verdict, with no hardware",
                                           "fuelle demo --recordings my-takes", demo_command);
  command.add_option("-o,--output", arguments.folder, "Folder for all that it makes")
      ->capture_default_str();
  command.add_option("--recordings", arguments.recordings, "Use these takes, not synthetic ones");
}

}  // namespace fuelle
