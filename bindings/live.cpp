// Playing and recording through a sound card.
#include "fuelle/rigs/play/player.h"
#include "fuelle/rigs/record/choices.h"
#include "module.h"

namespace fuelle::python {
namespace {

Json describe_reading(const LiveReading& reading) {
  return {{"level_dbfs", reading.level_dbfs},
          {"pressure_pa", reading.pressure_pa},
          {"hz", reading.hz},
          {"started", reading.started}};
}

// `skip` is None, or takes each live reading and says whether to skip the take.
py::object record(const Path& folder, const py::dict& given, const py::object& tell,
                  const py::object& skip) {
  RecordChoices choices;
  Fields fields = options_from(given, "record");
  read_options(fields, choices.options());
  fields.finish();
  LongCall call;
  const auto say = [&](const std::string& line) { call.with_python([&] { tell(line); }); };
  const auto display = [&, is_watched = !skip.is_none()](const LiveReading& reading) {
    bool skips = false;
    if (is_watched) {
      call.with_python([&] { skips = py::bool_(skip(to_python(describe_reading(reading)))); });
    }
    return !skips;
  };
  return to_python(call.run([&] {
    return record_session(choices.session(folder), {say, say, display});
  }));
}

py::object play(const py::dict& choice, const py::dict& given) {
  PlayerSetup setup{.patch = patch_from(choice)};
  Fields fields = options_from(given, "play");
  read_options(fields, setup.options());
  fields.finish();
  const auto go_on = [](const PlayerStatus& /*status*/) {
    stop_if_requested();
    return true;
  };
  return to_python(describe_playing(LongCall().run([&] { return play_live(setup, go_on); })));
}

}  // namespace

void bind_live(py::module_& module) {
  module.def("record", record);
  module.def("record_options",
             [] { return to_python(describe_options(RecordChoices().options())); });
  module.def("play", play);
  module.def("play_options", [] { return to_python(describe_options(PlayerSetup().options())); });
}

}  // namespace fuelle::python
