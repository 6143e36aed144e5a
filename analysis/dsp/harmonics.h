// Follows the partials of one note.
//
// The sound is resampled along its own phase, so that every cycle has the same length however the
// pitch moves. Partials then fall exactly on the bins of a short transform, and noise between them.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/dsp/fft.h"

namespace fuelle {

// Frame n is at n * hop_s.
struct PitchTrack {
  double hop_s = 0;
  // Cycles of the fundamental since the start.
  std::vector<double> cycles;

  std::size_t frames() const { return cycles.size(); }
  double time_s(std::size_t frame) const { return static_cast<double>(frame) * hop_s; }
  std::size_t frame_at(double time_s) const;
  // The mean between two different frames.
  double hz(std::size_t first, std::size_t last) const {
    return (cycles[last] - cycles[first]) / (time_s(last) - time_s(first));
  }
};

struct Harmonics {
  PitchTrack track;
  // Partial 1 is column 0.
  std::size_t partials = 0;
  // By frame, then partial: peak amplitude, and phase against the track.
  std::vector<Complex> amplitudes;
  // What noise adds to the squared amplitudes, read halfway to the next partial.
  std::vector<float> noise;
  // The band of noise that each of those figures takes in.
  double noise_bandwidth_hz = 0;

  std::size_t frames() const { return track.frames(); }
  Complex& at(std::size_t frame, std::size_t column) {
    return amplitudes[frame * partials + column];
  }
  Complex at(std::size_t frame, std::size_t column) const {
    return amplitudes[frame * partials + column];
  }
  float noise_at(std::size_t frame, std::size_t column) const {
    return noise[frame * partials + column];
  }

  // Of the partials, frame by frame.
  std::vector<double> powers() const;
};

// Reads the partials under 20 kHz along a known track.
Harmonics demodulate(SoundView sound, PitchTrack track);

struct PartialChoice {
  std::size_t highest;
  // A reed an octave up has no odd partials, so these follow the lower reed alone.
  bool odd_only = false;
};

// How far the chosen partials have turned against their track, frame by frame, in cycles of the
// fundamental. Adding it to the track makes them stand still.
std::vector<double> phase_drift(const Harmonics& harmonics, PartialChoice choice);

// Follows a note that stays within about a semitone of `hz`. The sound has at least a few cycles.
Harmonics track_harmonics(SoundView sound, double hz);

}  // namespace fuelle
