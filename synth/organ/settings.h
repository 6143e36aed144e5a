// The organ's parameters, held in Q16.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/parameter.h"

namespace fuelle {
namespace synth {
namespace organ {

constexpr std::size_t drawbar_count = 9;
constexpr std::uint8_t first_drawbar_controller = 12;
constexpr int longest_delay_ms = 500;

// Rows of the parameter table. The drawbars come first, from the 16-foot one.
enum class Setting : std::size_t {
  volume = drawbar_count,
  concert_pitch,
  key_click,
  effects,
  rotary,
  tremolo,
  vibrato,
  modulation_rate,
  delay_mix,
  delay_time,
  delay_feedback,
  count,
};

constexpr std::size_t setting_count = static_cast<std::size_t>(Setting::count);

enum class Rotary { slow, fast, off };

extern const Parameter parameters[setting_count];

class Settings {
 public:
  Settings();

  // Each brings the value into range.
  void set(std::size_t row, float value);
  void set_from_controller(std::size_t row, std::uint8_t value);

  std::int32_t q16(std::size_t row) const { return values_[row]; }
  std::int32_t operator[](Setting setting) const {
    return values_[static_cast<std::size_t>(setting)];
  }
  bool has_effects() const { return (*this)[Setting::effects] == 0; }
  // Zero while effects are off.
  std::int32_t effect(Setting setting) const { return has_effects() ? (*this)[setting] : 0; }
  Rotary rotary() const {
    return has_effects() ? static_cast<Rotary>((*this)[Setting::rotary] >> 16) : Rotary::off;
  }

 private:
  void store(std::size_t row, std::int32_t value);

  std::int32_t values_[setting_count];
};

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
