#include "fuelle/rigs/report/junit.h"

#include <algorithm>

#include <fmt/core.h>

#include "fuelle/analysis/base/text.h"

namespace fuelle {
namespace {

Html test_case(const RunResult& run, const CheckResult& check) {
  Html content;
  if (exit_status(check.outcome) != 0) {
    content = element(
        check.outcome == Outcome::error ? "error" : "failure",
        {{"type", outcome_name(check.outcome)}, {"message", joined(check.complaints(), "; ")}}, {});
  }
  std::vector<std::string> lines = {outcome_name(check.outcome), check.headline()};
  std::ranges::transform(check.verdicts, std::back_inserter(lines), &Verdict::text);
  content += element("system-out", joined(lines, "\n"));
  return element("testcase",
                 {{"name", check.name},
                  {"classname", run.job},
                  {"time", fmt::format("{:.3f}", check.seconds)}},
                 content) +
         "\n";
}

}  // namespace

std::string junit_xml(const RunResult& run) {
  const auto count = [&](int status) {
    return std::to_string(std::ranges::count(
        run.checks, status, [](const CheckResult& check) { return exit_status(check.outcome); }));
  };
  Html content = element("properties",
                         element("property", {{"name", "board"}, {"value", run.board}}, {}) +
                             element("property", {{"name", "basis"}, {"value", run.basis}}, {})) +
                 "\n";
  for (const CheckResult& check : run.checks) {
    content += test_case(run, check);
  }
  const Attributes totals = {{"name", run.job},
                             {"tests", std::to_string(run.checks.size())},
                             {"failures", count(1)},
                             {"errors", count(3)}};
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" +
         element("testsuites", totals, element("testsuite", totals, content)).markup() + "\n";
}

}  // namespace fuelle
