// Results that more than one command prints.
#pragma once

#include "fuelle/analysis/capture/capture.h"
#include "fuelle/analysis/tracker/dictionary.h"
#include "fuelle/rigs/job/result.h"
#include "terminal.h"

namespace fuelle {

// As describe_reed gives them.
void print_reeds(const Json& reeds, Terminal& terminal);
void print_capture_warnings(const Capture& capture, Terminal& terminal);

void print_dictionary(const Dictionary& dictionary, Terminal& terminal);
void print_check(const CheckResult& check, Terminal& terminal);
void print_verdict(const RunResult& run, const Path& report, Terminal& terminal);

}  // namespace fuelle
