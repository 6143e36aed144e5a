// A bank as it is stored. The structs below are the file: little-endian, aligned to 4 bytes, with
// offsets counted from its start.
//
//   BankHeader, ReedRecord[reed_count], KeySoundRecord[key_sound_count], what they point to
//
// A bank holds spectra and not tables, because a table free of aliasing depends on the sample rate
// and on the keys that borrow it. The engine builds its tables when it is prepared.
#pragma once

#include <cmath>
#include <cstdint>

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {

constexpr char bank_magic[8] = {'F', 'U', 'E', 'L', 'B', 'A', 'N', 'K'};
constexpr std::uint32_t bank_version = 1;

constexpr std::uint32_t max_bank_reeds = 4096;
constexpr std::uint32_t max_reed_partials = 1024;
constexpr std::uint32_t max_reed_breakpoints = 32;
constexpr std::uint32_t max_key_sounds = 256;

// The loudest playing in the paper. A take with no pressure log has its loudest moment put here.
constexpr float full_pressure_pa = 1500;

enum class Hand : std::uint8_t { right, left, unknown };
enum class Direction : std::uint8_t { open, close, unknown };
// `unison` is the second reed of a musette pair.
enum class Rank : std::uint8_t { fundamental, octave, unison };

// What else sounded in a reed's take.
enum class Company : std::uint8_t {
  // No second reed was heard, though one locked in phase would not be.
  none_heard,
  // The take's name or notes.csv gives a rank, which says that the reed was recorded by itself.
  declared_alone,
  // A second reed, which was separated and has its own record.
  separated,
  // A second reed that could not be separated, and so is in this reed's spectra.
  mixed_in,
};

// The paper's law: seconds = exp(beta - alpha * note) * (1 - gamma * pressure / full pressure).
struct TimingLaw {
  float alpha;
  float beta;
  float gamma;
  // Takes that it was fitted to. With none, it is a default.
  std::uint32_t takes;

  float seconds(float note, float pressure_pa) const {
    const float fullness = clamp(pressure_pa / full_pressure_pa, 0.0F, 1.0F);
    return clamp(std::exp(beta - alpha * note) * (1 - gamma * fullness), 0.001F, 2.0F);
  }
};

// The detune slope across the keyboard: a parabola in octaves from middle C, level outside the
// pitches that it was fitted to.
struct DetuneLaw {
  float coefficients[3];
  float lowest_note;
  float highest_note;
  std::uint32_t reeds;

  float cents_per_kpa(float sounding_note) const {
    const float octaves = (clamp(sounding_note, lowest_note, highest_note) - 60) / 12;
    return coefficients[0] + octaves * (coefficients[1] + octaves * coefficients[2]);
  }
};

struct InstrumentRecord {
  // The A4 that the recorded instrument is tuned to.
  float concert_pitch_hz;
  // Of any reed at any breakpoint, as recorded.
  float loudest_rms;
  TimingLaw attack;
  TimingLaw release;
  DetuneLaw detune;
};

struct BankHeader {
  char magic[8];
  std::uint32_t version;
  // CRC-32 of every byte after this field.
  std::uint32_t checksum;
  std::uint32_t byte_count;
  std::uint32_t reed_count;
  std::uint32_t key_sound_count;
  InstrumentRecord instrument;
};

// What playing a reed takes, beside its spectra.
struct ReedLabel {
  // The key's note; an octave reed sounds 12 above it.
  std::uint8_t note;
  Hand hand;
  Direction direction;
  Rank rank;
  Company company;
  // 0 where level stood in for pressure; the slope then means nothing.
  std::uint8_t pressure_measured;
  std::uint8_t reserved[2];
  // At zero pressure, or the mean where none was measured.
  float hz;
  float detune_cents_per_kpa;
  // Of the one-pole low-pass that best gives the wind's colour.
  float wind_corner_hz;
};

// How well a reed was captured. Engines never read it; NaN means not measured.
struct ReedEvidence {
  // Half the width of the 95 % confidence intervals.
  float hz_margin_cents;
  float detune_margin_cents_per_kpa;
  float detune_r_squared;
  float detune_rising_cents_per_kpa;
  float detune_falling_cents_per_kpa;
  // Pitch in the crescendo less that in the decrescendo, at equal pressure.
  float hysteresis_cents;
  float centroid_rule_error_db;
  float optimal_error_db;
  float attack_s;
  float attack_pressure_pa;
  float release_s;
  // 1 if the breakpoints are those of the centroid rule.
  std::uint32_t uses_centroid_rule;
};

struct Breakpoint {
  float pressure_pa;
  float rms;
  float hz;
  float centroid_hz;
  float wind_rms;
  // In the take.
  float time_s;
};

struct ReedRecord {
  ReedLabel label;
  ReedEvidence evidence;
  std::uint32_t partial_count;
  std::uint32_t breakpoint_count;
  // Breakpoint[breakpoint_count] by rising pressure, float phase_rad[partial_count], then
  // float amplitude[breakpoint_count][partial_count].
  std::uint32_t data_offset;
  // The take's file name, in UTF-8.
  std::uint32_t source_offset;
  std::uint32_t source_bytes;
};

struct KeySoundRecord {
  // 0 for a press, 1 for a release.
  std::uint32_t on_release;
  float sample_rate_hz;
  std::uint32_t frames;
  // int16[frames]. Full scale is as loud as InstrumentRecord::loudest_rms.
  std::uint32_t data_offset;
};

static_assert(sizeof(BankHeader) == 92 && sizeof(ReedRecord) == 88 && sizeof(Breakpoint) == 24 &&
                  sizeof(KeySoundRecord) == 16,
              "changing the layout takes a new bank_version and a migration");

constexpr int sounding_note(const ReedLabel& reed) {
  return reed.note + (reed.rank == Rank::octave ? 12 : 0);
}

}  // namespace synth
}  // namespace fuelle
