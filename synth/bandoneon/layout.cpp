#include "fuelle/synth/bandoneon/layout.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

// clang-format off
constexpr Button rheinische_right[] = {
    {95, 93}, {92, 92}, {91, 90}, {89, 89},
    {61, 60}, {93, 91}, {90, 82}, {88, 84}, {87, 87},
    {60, 62}, {62, 61}, {67, 68}, {82, 70}, {84, 72}, {86, 86},
    {59, 59}, {64, 66}, {73, 78}, {66, 67}, {69, 71}, {72, 74}, {76, 79},
    {57, 57}, {65, 65}, {70, 64}, {68, 69}, {71, 73}, {74, 76}, {80, 81}, {83, 85},
    {58, 58}, {63, 63}, {77, 77}, {75, 76}, {78, 80}, {81, 83}, {85, 88}, {79, 75},
};
constexpr Button rheinische_left[] = {
    {44, 44}, {46, 46}, {49, 51}, {53, 63}, {68, 67},
    {40, 38}, {45, 50}, {55, 58}, {51, 60}, {65, 49}, {58, 48}, {41, 42},
    {50, 43}, {57, 55}, {60, 59}, {64, 62}, {48, 65}, {43, 54},
    {52, 45}, {56, 52}, {59, 57}, {62, 61}, {66, 64}, {61, 56}, {42, 47},
    {38, 40}, {47, 52}, {67, 66}, {69, 68}, {63, 71}, {54, 53}, {39, 37}, {36, 41},
};
// clang-format on

}  // namespace

constexpr Layout rheinische_142 = {rheinische_right, rheinische_left};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
