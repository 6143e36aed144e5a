#include "fuelle/rigs/record/session.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {
namespace {

// Gives what became of it.
std::string record_one(Recorder& recorder, const PlannedTake& take, const RecordingSession& session,
                       const SessionVoice& voice) {
  for (int tried = 1; tried <= session.tries; ++tried) {
    const std::optional<RecordedTake> recorded =
        recorder.record(take, tried == session.tries, voice.display);
    if (!recorded) {
      return "skipped";
    }
    for (const std::string& warning : recorded->summary.warnings) {
      voice.prompt("warning: " + warning);
    }
    for (const Redo& redo : recorded->summary.redo) {
      voice.prompt(fmt::format("  {}: {}", flaw_name(redo.flaw), redo.detail));
    }
    if (is_recorded(session.setup.folder, take)) {
      return recorded->summary.redo.empty() ? "good" : "kept with flaws";
    }
    voice.prompt(fmt::format("  Set aside as {}.{}", display_name(recorded->audio),
                             tried < session.tries ? " Again, please." : ""));
  }
  return "not usable";
}

}  // namespace

Json record_session(const RecordingSession& session, const SessionVoice& voice) {
  const RecorderSetup& setup = session.setup;
  if (!setup.logger_port.empty() && setup.microphone_channel == setup.sync_channel) {
    throw InputError(
        "the microphone and the sync pulses cannot share channel {}; set --sync-channel",
        setup.sync_channel + 1);
  }
  std::optional<Recorder> recorder;
  Json takes = Json::array();
  for (const PlannedTake& take : session.plan) {
    std::string state = is_recorded(setup.folder, take) ? "recorded before" : "to record";
    if (state == "to record" && !session.lists_only) {
      if (!recorder) {
        recorder.emplace(setup);
        voice.prompt(
            fmt::format("Play each note when asked{}, then let the bellows rest.\nCtrl-C stops, "
                        "and the same command goes on from there.",
                        setup.wants_swells ? ", from the softest to the loudest and back" : ""));
      }
      voice.prompt(
          fmt::format("{}/{}  Play {}", takes.size() + 1, session.plan.size(), take.prompt()));
      state = record_one(*recorder, take, session, voice);
    }
    if (session.lists_only || state != "recorded before") {
      voice.report(fmt::format("{}: {}", take.stem(), state));
    }
    takes.push_back({{"name", take.stem()}, {"midi_note", take.note}, {"state", state}});
  }
  const auto done = std::ranges::count_if(
      session.plan, [&](const PlannedTake& take) { return is_recorded(setup.folder, take); });
  return {{"recorded", done}, {"takes", takes}};
}

}  // namespace fuelle
