#include "fuelle/synth/organ/settings.h"

#include "fuelle/synth/dsp/fixed.h"
#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace organ {
namespace {

constexpr const char* effects_names[] = {"on", "off"};
constexpr const char* rotary_names[] = {"slow", "fast", "off"};
constexpr std::uint8_t modulation_wheel = 1;
constexpr std::uint8_t volume_controller = 7;

constexpr Parameter drawbar(const char* name, int position, float initial, const char* help) {
  return {name,
          "",
          0,
          8,
          initial,
          help,
          static_cast<std::uint8_t>(first_drawbar_controller + position),
          {},
          true,
          "drawbars"};
}

}  // namespace

constexpr Parameter parameters[setting_count] = {
    drawbar("drawbar_1", 0, 8, "16 foot: an octave down. drawbars=888000000 sets all nine"),
    drawbar("drawbar_2", 1, 8, "5 1/3 foot: a fifth up"),
    drawbar("drawbar_3", 2, 8, "8 foot: the key's own note"),
    drawbar("drawbar_4", 3, 0, "4 foot: the second harmonic"),
    drawbar("drawbar_5", 4, 0, "2 2/3 foot: the third"),
    drawbar("drawbar_6", 5, 0, "2 foot: the fourth"),
    drawbar("drawbar_7", 6, 0, "1 3/5 foot: the fifth"),
    drawbar("drawbar_8", 7, 0, "1 1/3 foot: the sixth"),
    drawbar("drawbar_9", 8, 0, "1 foot: the eighth"),
    {"volume", "", 0, 1, 1, "At 1, one drawbar of one key peaks at -30 dBFS", volume_controller},
    {"concert_pitch", "Hz", 392, 494, 440, "A4"},
    {"key_click", "", 0, 1, 0.5F, "The share of a key's sound that starts and stops at once"},
    choice_parameter("effects", effects_names,
                     "Off leaves out the rotary speaker and all below it"),
    choice_parameter("rotary", rotary_names, "The modulation wheel chooses slow or fast",
                     modulation_wheel),
    {"tremolo", "", 0, 1, 0, "How far the level dips"},
    {"vibrato", "cents", 0, 50, 0, "Either way"},
    {"modulation_rate", "Hz", 0.25F, 12, 6.5F, "Of tremolo and vibrato"},
    {"delay_mix", "", 0, 0.625F, 0, "The echo's level"},
    {"delay_time", "ms", 10, longest_delay_ms, 250, "Between echoes"},
    {"delay_feedback", "", 0, 0.75F, 0.25F, "Each echo against the last"},
};

Settings::Settings() {
  for (std::size_t row = 0; row < setting_count; ++row) {
    set(row, parameters[row].initial);
  }
}

void Settings::set(std::size_t row, float value) {
  store(row, fixed_from_float(is_finite(value) ? value : parameters[row].initial, 16));
}

void Settings::set_from_controller(std::size_t row, std::uint8_t value) {
  // The wheel has no place for a third choice.
  const bool is_rotary = row == static_cast<std::size_t>(Setting::rotary);
  store(row, (is_rotary ? q16_one : fixed_from_float(parameters[row].maximum, 16)) * value / 127);
}

void Settings::store(std::size_t row, std::int32_t value) {
  const Parameter& parameter = parameters[row];
  value = clamp(value, fixed_from_float(parameter.minimum, 16),
                fixed_from_float(parameter.maximum, 16));
  values_[row] = parameter.whole ? (value + q16_one / 2) & -q16_one : value;
}

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
