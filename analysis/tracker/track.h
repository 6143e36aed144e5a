// The notes in a recording, by the code that a board runs.
//
//   Transcriber transcriber(patch, reader.rate_hz());
//   transcriber.add(samples);                      // as often as there are more
//   const std::vector<FoundNote> notes = transcriber.finish();
#pragma once

#include <array>
#include <optional>

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/render/renderer.h"
#include "fuelle/analysis/report/plot.h"
#include "fuelle/synth/tracker/follower.h"

namespace fuelle {

struct FoundNote {
  // With the tracker's delay taken off.
  TimeSpan span;
  int number = 0;
  int velocity = 0;
  // Their means, by strength.
  double cents = 0;
  std::string part;
};

class Transcriber {
 public:
  // The patch is the tracker's.
  Transcriber(Patch patch, double rate_hz);

  void add(std::span<const float> samples);
  // By onset.
  std::vector<FoundNote> finish();

 private:
  struct OpenNote {
    double start_s;
    double weight = 0;
    double weighted_cents = 0;
    float peak_rms = 0;
    std::array<double, synth::max_dictionary_parts> parts{};
  };

  void follow();
  void close(std::size_t pitch, double end_s);

  Patch patch_;
  double rate_hz_;
  Bytes memory_;
  synth::tracker::Settings settings_{synth::tracker::parameters};
  std::unique_ptr<synth::tracker::NoteFollower> follower_;
  std::int64_t frames_ = 0;
  std::array<std::optional<OpenNote>, synth::max_tracked_pitches> open_;
  std::array<double, synth::max_tracked_pitches> last_ends_s_{};
  std::vector<FoundNote> found_;
};

std::vector<FoundNote> track_sound(SoundView sound, const Patch& patch,
                                   const Progress& progress = no_progress);
// It is read a piece at a time. The mean of its channels is tracked.
std::vector<FoundNote> track_file(const Path& path, const Patch& patch,
                                  const Progress& progress = no_progress);

Score score_of(const std::vector<FoundNote>& notes);
std::string notes_csv(const std::vector<FoundNote>& notes);
Json describe_notes(const std::vector<FoundNote>& notes);
// MIDI if the name ends in ".mid" or ".midi", and otherwise CSV.
void write_notes(const Path& path, const std::vector<FoundNote>& notes);

}  // namespace fuelle
