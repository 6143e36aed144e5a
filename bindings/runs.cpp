// Measurements, jobs, and what is kept of them.
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/rigs/report/merge.h"
#include "fuelle/rigs/report/trend.h"
#include "fuelle/rigs/run/baseline.h"
#include "fuelle/rigs/run/demo.h"
#include "fuelle/rigs/run/file_meters.h"
#include "fuelle/rigs/run/pack.h"
#include "fuelle/rigs/run/runner.h"
#include "fuelle/rigs/run/selftest.h"
#include "fuelle/rigs/run/tour.h"
#include "module.h"

namespace fuelle::python {
namespace {

Sound sound_of(const py::object& source) {
  if (py::isinstance<py::tuple>(source)) {
    return std::apply(sound_from, source.cast<std::pair<Samples, double>>());
  }
  const auto path = source.cast<Path>();
  return LongCall().run([&] { return read_mono(path); });
}

py::dict measure(const std::string& name, const py::object& recording, const py::object& score,
                 const py::object& reference, const py::dict& given) {
  const FileMeter& meter = file_meter_named(name);
  Fields fields = options_from(given, name);
  MeasuredSounds sounds{.a4_hz = fields.number("a4_hz", standard_a4_hz, {200, 900})};
  const std::vector<Limit> limits = parse_limits(fields.object("limits"), *meter.meter);
  fields.finish();
  sounds.notes = score.is_none() ? sounds.notes : notes_played(score_from(score), "the score");
  sounds.reference = reference.is_none() ? std::nullopt : std::optional(sound_of(reference));
  const bool is_file = !py::isinstance<py::tuple>(recording);
  const Path path = is_file ? recording.cast<Path>() : Path();
  sounds.recording = is_file ? Sound() : sound_of(recording);

  CheckResult check{.name = name, .meter = meter.meter};
  check.measurement = LongCall().run([&] {
    return is_file ? measure_file(meter, path, {}, std::move(sounds))
                   : measure_sounds(meter, sounds);
  });
  check.verdicts = judge(limits, check.measurement);
  check.outcome = outcome_of(check.measurement, check.verdicts);
  return check_to_python(check);
}

py::dict run_to_python(const RunResult& run) {
  py::dict document = to_python(describe_run(run));
  py::list checks;
  for (const CheckResult& check : run.checks) {
    checks.append(check_to_python(check));
  }
  document["checks"] = checks;
  return document;
}

py::dict run(const py::object& job_source, const py::object& rig_source, const py::dict& given,
             const py::object& progress) {
  Fields fields = options_from(given, "run_job");
  Job job = py::isinstance<py::dict>(job_source) ? parse_job(options_from(job_source, "job"))
                                                 : read_job(job_source.cast<Path>());
  replace_material(job, fields.path("bank"), fields.path("dictionary"), fields.path("recordings"));
  const Rig rig = rig_from(rig_source, {fields.path("image"), !fields.flag("flash", true)});
  LongCall call(progress);
  const RunOptions options = {fields.path("folder"), fields.path("baseline"), call.progress()};
  fields.finish();
  return run_to_python(call.run([&] { return run_job(job, rig, options); }));
}

py::list demo(const Path& folder, const std::optional<Path>& recordings, bool on_boards,
              const py::object& progress) {
  LongCall call(progress);
  std::vector<Path> reports;
  call.run_released([&] {
    reports.push_back(run_demo(folder, recordings, call.progress()).report);
    for (const TourStop& stop : tour(folder, on_boards, call.progress())) {
      reports.push_back(stop.report);
    }
  });
  return py::cast(reports);
}

py::tuple runs_under(const Path& folder) {
  std::vector<std::string> warnings;
  std::vector<Path> folders;
  for (const StoredRun& stored : find_runs(folder, warnings)) {
    folders.push_back(folder / stored.name);
  }
  return py::make_tuple(folders, warnings);
}

}  // namespace

py::dict check_to_python(const CheckResult& check) {
  py::dict document = to_python(describe_check(check));
  document["plots"] = to_python(check.plots());
  document["excerpts"] = to_python(check.measurement.excerpts);
  return document;
}

Rig rig_from(const py::object& source, const RigChanges& changes) {
  return py::isinstance<py::dict>(source)
             ? parse_rig(changed_rig(json_from(source), "rig", changes))
             : read_rig(source.cast<Path>(), changes);
}

void bind_runs(py::module_& module) {
  module.def("measure", measure);
  module.def("run_job", run);
  module.def("demo", demo);
  module.def("read_run", [](const Path& path) { return to_python(read_run_document(path)); });
  module.def("find_runs", runs_under);
  module.def("save_baseline", save_baseline);
  module.def("write_trend", [](const Path& folder, const Path& page) {
    std::vector<std::string> warnings;
    write_text(page, trend_report(find_runs(folder, warnings)));
  });
  module.def("selftest", [](std::uint16_t runs, const py::object& progress) {
    LongCall call(progress);
    return to_python(
        describe_selftest(call.run([&] { return run_selftest(runs, call.progress()); })));
  });
  module.def("pack_job", pack_job);
  module.def("write_lost_run", write_lost_run);
  module.def("merge_runs", [](const std::vector<Path>& runs, const Path& folder) {
    const Outcome outcome = merge_runs(runs, folder);
    return std::pair(outcome_name(outcome), exit_status(outcome));
  });
}

}  // namespace fuelle::python
