#include "fuelle/rigs/runner/recording_check.h"

#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/analysis/measure/recording.h"
#include "fuelle/rigs/report/run_report.h"

namespace fuelle {
namespace {

void protect_from_report(const SoundSource& source, const std::optional<Path>& report) {
  if (const Path* file = std::get_if<Path>(&source); file != nullptr && report) {
    refuse_overwriting(*file, *report);
  }
}

Sound whole_sound(SoundSource source) {
  const Path* file = std::get_if<Path>(&source);
  return file != nullptr ? read_mono(*file) : std::get<Sound>(std::move(source));
}

}  // namespace

std::vector<Option> RecordingCheck::options() {
  std::vector<Option> all = {
      {.key = "channel",
       .flag = "--channel",
       .value = &channel,
       .help = "The channel to measure, from 1; without it, the mean of all",
       .bounds = Bounds{1, 1024}},
      {.key = "report", .flag = "--report", .value = &report, .help = "Also write this HTML page"},
  };
  if (meter->on_recording.uses_concert_pitch) {
    all.push_back({.key = "a4_hz",
                   .flag = "--a4",
                   .value = &a4_hz,
                   .help = "The pitch of A4 in Hz",
                   .bounds = Bounds{200, 900}});
  }
  return all;
}

CheckResult check_recording(RecordingCheck check, const Progress& progress) {
  const Meter& meter = *check.meter;
  protect_from_report(check.recording, check.report);
  MeasuredSounds sounds{.notes = std::move(check.notes), .a4_hz = check.a4_hz};
  if (check.reference) {
    protect_from_report(*check.reference, check.report);
    sounds.reference = whole_sound(std::move(*check.reference));
  }

  CheckResult result{.name = meter.name, .meter = &meter};
  std::string source = "audio in memory";
  if (const Path* file = std::get_if<Path>(&check.recording)) {
    const auto channel =
        check.channel ? std::optional<std::size_t>(*check.channel - 1) : std::nullopt;
    result.measurement = measure_file(meter, *file, channel, std::move(sounds), progress);
    source = display_name(*file);
  } else {
    sounds.recording = whole_sound(std::move(check.recording));
    result.measurement = measure_sounds(meter, sounds);
  }
  result.judge(check.limits);

  if (check.report) {
    write_text(
        *check.report,
        run_report(
            {.job = meter.name, .board = source, .basis = "from a recording", .checks = {result}}));
  }
  return result;
}

}  // namespace fuelle
