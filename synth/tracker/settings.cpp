#include "fuelle/synth/tracker/settings.h"

namespace fuelle {
namespace synth {
namespace tracker {

constexpr Parameter parameters[Settings::count] = {
    {"mix", "", 0, 1, 1, "From the input alone to the oscillators alone", 91},
    {"gain", "dB", -40, 40, 0, "Of the oscillators; at 0 they are as loud as the input"},
    {"brightness", "", 0, 1, 1, "From a sine to the whole wave", 74},
    {"release", "ms", 5, 2000, 15, "Time constant of an oscillator's fading"},
    whole_parameter("midi_channel", "", 0, 16, 1, "For the notes that it sends; 0 sends none"),
    {"threshold_on", "", 0, 1, 0.1F, "A note starts at this share of the strongest one", 20},
    {"threshold_off", "", 0, 1, 0.06F, "And ends at this share", 21},
    {"harmonic_guard", "", 0, 1, 0.22F,
     "A note on another's harmonic starts at about this share of it", 22},
    whole_parameter("median", "hops", 1, longest_median, 3, "Span of the median filter"),
    whole_parameter("patience", "hops", 0, 40, 4,
                    "How long a weak note must last before it starts"),
    {"range", "dB", 10, 90, 42, "Notes further under the loudest recent playing are ignored"},
    {"floor", "dBFS", -140, -20, -110, "Input under this is silence; raise it over any hum"},
    whole_parameter("iterations", "", 1, 30, 10,
                    "Of EM in each hop, starting from the last hop's answer"),
    {"sparsity", "", 0, 0.5F, 0.01F, "Favours few pitches", 23},
    {"part_sparsity", "", 0, 0.5F, 0.1F, "Favours one part for each pitch"},
};

}  // namespace tracker
}  // namespace synth
}  // namespace fuelle
