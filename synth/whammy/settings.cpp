#include "fuelle/synth/whammy/settings.h"

namespace fuelle {
namespace synth {
namespace whammy {
namespace {

constexpr const char* target_names[] = {"semitones",    "volume",    "crossover", "tremolo",
                                        "tremolo_rate", "delay_mix", "delay_time"};
constexpr const char* source_names[] = {"both", "midi", "sensor"};
constexpr const char* shifter_names[] = {"hop", "crossfade"};

}  // namespace

constexpr Parameter parameters[Settings::count] = {
    {"semitones", "", -12, 12, 0, "The shift with the bar at rest"},
    {"volume", "", 0, 1, 1, "Scales the output", 7},
    {"crossover", "Hz", 100, 15000, 1500, "With dissonance on, what lies above is not shifted", 74},
    {"tremolo", "", 0, 1, 0, "How far the level dips", 92},
    {"tremolo_rate", "Hz", 0.1F, 20, 6.5F, "Of that"},
    {"delay_mix", "", 0, 1, 0, "The level of one echo", 91},
    {"delay_time", "ms", 1, longest_delay_ms, 350, "Of that"},
    choice_parameter("bar_to", target_names, "The parameter that the bar adds to"),
    {"bar_down", "", -15000, 15000, -2,
     "What it adds when pressed right down, in that parameter's unit"},
    {"bar_up", "", -15000, 15000, 2, "And when pulled right up"},
    choice_parameter("bar_from", source_names, "Pitch bend, or the board's sensor"),
    choice_parameter("mute", off_on_names,
                     "The bar's button; held for 3 s, it calibrates the sensor", 80),
    choice_parameter("shifter", shifter_names, "Delay hopping, or the two-tap cross-fade"),
    whole_parameter("lowest_note", "", lowest_shifted_note, 64, 40,
                    "40 for a guitar, 28 for a bass; lower means more delay"),
    choice_parameter("dissonance", off_on_names,
                     "Leaves the high band unshifted, as a real bar's strings disagree", 81),
};

}  // namespace whammy
}  // namespace synth
}  // namespace fuelle
