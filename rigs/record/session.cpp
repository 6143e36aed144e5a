#include "fuelle/rigs/record/session.h"

#include <array>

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

RecordingSession parse_recording_session(const Path& folder, Fields& fields) {
  const std::array<std::string, 3> hands = {"both", "right", "left"};
  const std::array<std::string, 3> directions = {"both", "open", "close"};
  const std::array<std::string, 4> reeds = {"together", "separately", "fundamental", "octave"};
  const std::array<std::vector<Rank>, 4> ranks = {
      {{}, {Rank::fundamental, Rank::octave}, {Rank::fundamental}, {Rank::octave}}};
  const PlanChoice choice = {
      parse_hand(hands.at(fields.choice("hand", hands))).value_or(Hand::unknown),
      parse_direction(directions.at(fields.choice("direction", directions)))
          .value_or(Direction::unknown),
      fields.notes("notes"), ranks.at(fields.choice("reeds", reeds))};
  const RecorderSetup setup = {folder,
                               fields.text("device").value_or(""),
                               fields.number("rate_hz", 48000, {8000, 384000}),
                               fields.whole("channel", 1, {1, 256}) - 1,
                               fields.whole("sync_channel", 2, {1, 256}) - 1,
                               fields.text("logger").value_or(""),
                               fields.flag("equalise", true),
                               !fields.flag("steady", false),
                               fields.number("a4_hz", standard_a4_hz, {392, 494}),
                               fields.number("wait_s", 300, {1, 86400})};
  RecordingSession session = {setup, plan_takes(choice), fields.whole("tries", 3, {1, 100}),
                              fields.flag("list_only", false)};
  fields.finish();
  return session;
}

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
