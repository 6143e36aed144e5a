#include "fuelle/synth/bandoneon/settings.h"

#include "fuelle/synth/bank/format.h"
#include "fuelle/synth/midi/message.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

constexpr const char* preset_names[] = {"bandoneon", "accordion",  "harmonica",
                                        "melodica",  "reed_organ", "electric_piano"};
constexpr const char* direction_names[] = {"open", "close"};
constexpr const char* switch_names[] = {"on", "off"};
constexpr const char* reeds_names[] = {"both", "first", "second"};
constexpr const char* second_reed_names[] = {"recorded", "octave", "unison"};

struct Change {
  Setting setting;
  float value;
};

constexpr Change first_reed_alone = {Setting::reeds, static_cast<float>(Reeds::first)};

constexpr Change accordion[] = {
    {Setting::second_reed, static_cast<float>(SecondReed::unison)},
    {Setting::second_detune, 14},
    {Setting::detune_amount, 0.5F},
};
constexpr Change harmonica[] = {
    first_reed_alone,   {Setting::overbend, 100}, {Setting::brightness, 0.5F},
    {Setting::wind, 2}, {Setting::key_noise, 0},  {Setting::width, 0},
};
constexpr Change melodica[] = {
    first_reed_alone,
    {Setting::attack, 0.6F},
    {Setting::wind, 1.5F},
    {Setting::width, 0},
};
constexpr Change reed_organ[] = {
    first_reed_alone,      {Setting::detune_amount, 0}, {Setting::attack, 2},
    {Setting::release, 2}, {Setting::brightness, -1},   {Setting::key_noise, 0.5F},
};
constexpr Change electric_piano[] = {
    first_reed_alone,       {Setting::detune_amount, 0}, {Setting::attack, 0.1F},
    {Setting::decay, 1.2F}, {Setting::brightness, -2},   {Setting::wind, 0},
};
constexpr Span<const Change> presets[] = {{},       accordion,  harmonica,
                                          melodica, reed_organ, electric_piano};

}  // namespace

constexpr Parameter parameters[setting_count] = {
    choice_parameter("preset", preset_names, "Sets every parameter from detune_amount on"),
    {"gain", "dB", -60, 24, 0, "At 0, the bank's loudest reed plays at -26 dBFS RMS"},
    whole_parameter("voices", "", 1, max_voices, 128, "Notes at once; the oldest gives way"),
    {"max_pressure", "Pa", 100, 5000, full_pressure_pa, "At full controller value or velocity"},
    whole_parameter("pressure_controller", "", 0, 119, controllers::expression,
                    "Carries the bellows; those below 32 may have a low byte"),
    {"pressure_smoothing", "ms", 0, 100, 12, "Lag that hides the controller's steps"},
    choice_parameter("direction", direction_names, "Of the bellows; held notes speak again",
                     controllers::bellows_direction),
    {"concert_pitch", "Hz", 392, 494, 440, "A4; starts at the recorded instrument's own"},
    {"bend_range", "semitones", 0, 2, 2, "Of the pitch wheel"},
    {"tuning_spread", "cents", 0, 20, 0.5F, "Largest random mistuning of each reed"},
    choice_parameter("random_phase", switch_names, "Starts each reed anywhere in its cycle"),
    {"detune_amount", "", 0, 4, 1, "Scales the captured change of pitch with pressure"},
    {"overbend", "cents", 0, 200, 0, "Further flattening in the top 30 % of pressure"},
    choice_parameter("reeds", reeds_names, "Which of a note's reeds sound"),
    choice_parameter("second_reed", second_reed_names,
                     "As recorded, or made from another table where there is none of that kind"),
    {"second_level", "dB", -40, 12, 0, "Of the second reed"},
    {"second_detune", "cents", -50, 50, 0, "Of a second reed that was made, not recorded"},
    {"attack", "", 0.05F, 8, 1, "Scales the bank's attack times"},
    {"release", "", 0.05F, 8, 1, "Scales the bank's release times"},
    {"residual", "ms", 0, 1000, 250, "How long a released reed stays quick to speak again"},
    {"decay", "s", 0, 10, 0, "Time constant with which held notes die away; 0 holds them"},
    {"brightness", "octaves", -3, 3, 0, "Takes the timbre from a higher or lower pressure",
     controllers::brightness},
    {"wind", "", 0, 8, 1, "Scales the captured wind noise"},
    {"key_noise", "", 0, 8, 1, "Scales the sounds of pressing and releasing"},
    {"width", "", 0, 1, 0.5F, "How far apart the hands are panned"},
};

void Settings::set(Setting setting, float value) {
  ParameterStore::set(static_cast<std::size_t>(setting), value);
  if (setting != Setting::preset) {
    return;
  }
  for (auto row = static_cast<std::size_t>(Setting::detune_amount); row < setting_count; ++row) {
    ParameterStore::set(row, parameters[row].initial);
  }
  for (const Change& change : presets[as<std::size_t>(Setting::preset)]) {
    set(change.setting, change.value);
  }
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
