#include "fuelle/synth/mono/settings.h"

#include "fuelle/synth/pitch/scale.h"

namespace fuelle {
namespace synth {
namespace mono {
namespace {

constexpr const char* input_names[] = {"keys",   "intervals", "sequence",     "linear",
                                       "spiral", "curved",    "wicki_hayden", "harmonic_table"};
constexpr const char* fretting_names[] = {"cat", "dog", "sigmoid"};
constexpr const char* ornament_names[] = {"none", "trill", "mordent", "turn"};
constexpr const char* modulation_names[] = {"vibrato", "bend", "portamento", "ornament"};

}  // namespace

constexpr Parameter parameters[Settings::count] = {
    choice_parameter("input", input_names,
                     "What keys mean; or a surface on controllers 16 and 17, touched by any key"),
    {"surface_low", "", 0, 120, 48, "The pitch at which a surface starts"},
    {"surface_span", "semitones", 1, 96, 24, "Of the linear and curved surfaces"},
    {"smoothing", "ms", 0, 200, 10, "Of a surface: about the time between its readings"},
    whole_parameter("octave", "", -4, 4, 0, "Shifts the register, and keeps the scale"),
    choice_parameter("scale", pitch::scale_names,
                     "For frets, ornaments and intervals, unless a tuning is given"),
    {"root", "", 0, 127, 60, "That scale's first note"},
    choice_parameter("attack_fretting", off_on_names,
                     "Every touch starts on the nearest note of the scale"),
    choice_parameter("fretting", fretting_names, "The shape of the way from one note to the next"),
    {"steepness", "", 0, 1, 0, "From no frets to nothing but the scale's notes", 82},
    choice_parameter("ornament", ornament_names, "Played on each new note, and when it is chosen",
                     81),
    whole_parameter("ornament_degrees", "", -7, 7, 1, "To its other note"),
    {"ornament_rate", "notes/s", 1, 40, 12, "Of its notes"},
    {"portamento", "Hz", 0, 60, 0, "How fast a slide swings; 0 is none", 5},
    {"portamento_ring", "ms", 1, 5000, 20, "The time in which that swing halves"},
    {"bend_range", "semitones", 0, 24, 2, "Of the pitch wheel"},
    {"bend_return", "ms", 3, 2000, 30, "Time constant with which a bend comes back"},
    {"vibrato", "cents", 0, 200, 0, "Either way", 1},
    {"vibrato_rate", "Hz", 0.1F, 20, 5.5F, "It starts afresh with each phrase", 76},
    {"vibrato_sharpness", "", 0, 1, 0, "From a sine to nearly a square"},
    {"vibrato_symmetry", "", -1, 1, 0, "From all below the note to all above it"},
    {"transpose", "semitones", -24, 24, 0, "Moves all, scale and all"},
    {"concert_pitch", "Hz", 392, 494, 440, "A4"},
    choice_parameter("modulation", modulation_names, "The signal that the next two follow"),
    {"to_level", "dB", -24, 24, 0, "For a signal of 1"},
    {"to_brightness", "", -1, 1, 0, "For a signal of 1"},
    {"brightness", "", 0, 1, 1,
     "From a sine to the whole wave, or a reed's softest timbre to its own", 74},
    {"gain", "dB", -60, 12, 0, "At 0, a wave at full velocity peaks at -12 dBFS"},
    {"attack", "ms", 1, 2000, 8, "Time constant"},
    {"release", "ms", 1, 2000, 15, "Time constant"},
};

}  // namespace mono
}  // namespace synth
}  // namespace fuelle
