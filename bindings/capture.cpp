#include "fuelle/analysis/bank/describe.h"
#include "fuelle/analysis/bank/export.h"
#include "fuelle/analysis/capture/choices.h"
#include "fuelle/analysis/capture/key_sounds.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/report/capture_plots.h"
#include "fuelle/analysis/report/capture_report.h"
#include "module.h"

namespace fuelle::python {
namespace {

using namespace py::literals;

CaptureOptions capture_options_from(Fields& fields) {
  CaptureChoices choices;
  read_options(fields, choices.options());
  return choices.setup();
}

py::tuple capture(const Path& folder, const py::dict& given, const py::object& progress) {
  Fields fields = options_from(given, "capture");
  const CaptureOptions options = capture_options_from(fields);
  const CaptureExtras extras = {fields.path("key_sounds"), fields.path("report")};
  fields.finish();
  LongCall call(progress);
  const Capture captured = call.run([&] {
    return capture_and_report(find_takes(folder), display_name(folder), options, extras,
                              call.progress());
  });
  return py::make_tuple(to_python(encode_bank(captured.bank)),
                        to_python(describe_capture(captured)));
}

py::dict study_take(const Path& path, const py::dict& given) {
  Fields fields = options_from(given, "study_take");
  const CaptureOptions options = capture_options_from(fields);
  fields.finish();
  Take take;
  CapturedTake captured;
  Sound resynthesis;
  std::vector<Plot> plots;
  LongCall().run_released([&] {
    const TakeFile file = find_takes(path).takes.at(0);
    take = load_take(file, options.recording);
    captured = capture_take(take, file.name, file.source, options);
    resynthesis = resynthesise(take, captured);
    plots = take_plots(take, captured, resynthesis);
  });
  Json reeds = Json::array();
  for (const Reed& reed : captured.summary.reeds) {
    reeds.push_back(
        describe_reed(reed, find_partner(reed, captured.summary.reeds), options.recording.a4_hz));
  }
  return py::dict(
      "reeds"_a = to_python(reeds), "plots"_a = to_python(plots),
      "original"_a = py::make_tuple(to_python(take.sound.view()), take.sound.rate_hz),
      "resynthesis"_a = py::make_tuple(to_python(resynthesis.view()), resynthesis.rate_hz));
}

Bank bank_from(const py::bytes& bytes) {
  return decode_bank(bytes_from(bytes), "the bank");
}

// By breakpoint, then frame.
py::array reed_cycles(const py::bytes& bytes, std::size_t index) {
  const Reed reed = bank_from(bytes).reeds.at(index);
  Audio cycles;
  for (std::size_t breakpoint = 0; breakpoint < reed.breakpoints.size(); ++breakpoint) {
    cycles.channels.push_back(reed_cycle(reed, breakpoint, exported_cycle_frames));
  }
  return to_python(cycles).attr("T");
}

}  // namespace

void bind_capture(py::module_& module) {
  module.def("capture", capture);
  module.def("capture_options",
             [] { return to_python(describe_options(CaptureChoices().options())); });
  module.def("study_take", study_take);
  module.def("read_bank", [](const Path& path) { return to_python(read_bank_bytes(path)); });
  module.def("describe_bank",
             [](const py::bytes& bytes) { return to_python(describe_bank(bank_from(bytes))); });
  module.def("bank_plots",
             [](const py::bytes& bytes) { return to_python(instrument_plots(bank_from(bytes))); });
  module.def("loaded_bank_bytes", [](const py::bytes& bytes, double rate_hz) {
    return loaded_bank_bytes(bytes_from(bytes), rate_hz);
  });
  module.def("reed_cycles", reed_cycles);
  module.def("export_bank", [](const py::bytes& bytes, const Path& folder) {
    return export_bank(bank_from(bytes), folder);
  });
}

}  // namespace fuelle::python
