#include "fuelle/synth/bandoneon/tables.h"

#include <algorithm>
#include <cmath>

#include "fuelle/synth/dsp/cycle_builder.h"
#include "fuelle/synth/dsp/math.h"
#include "fuelle/synth/dsp/wavetable.h"

namespace fuelle {
namespace synth {
namespace bandoneon {
namespace {

// Room under the Nyquist frequency for the wheel, concert pitch and pressure to raise a note.
constexpr float headroom_cents = 350;
constexpr std::size_t oversampling = 4;
constexpr std::uint32_t shortest_table_log2 = 6;
constexpr std::uint32_t longest_table_log2 = 14;
// -78 dB, which leaves room for 16-bit rounding and a second reed under the -70 dB promised.
constexpr float largest_image_power = 1.6e-8F;

struct SetShape {
  std::size_t partials;
  std::uint32_t length_log2;

  std::size_t length() const { return std::size_t{1} << length_log2; }
};

// Linear interpolation mirrors partial k to length - k and length + k, from where it aliases.
bool images_are_quiet(const ReedView& reed, const SetShape& shape) {
  const auto length = static_cast<float>(shape.length());
  for (std::size_t breakpoint = 0; breakpoint < reed.breakpoints.size(); ++breakpoint) {
    float power = 0;
    float image_power = 0;
    float number = 1;
    for (const float amplitude : reed.amplitudes(breakpoint).first(shape.partials)) {
      power += square(amplitude);
      image_power += 2 * square(amplitude * square(number / (length - number)));
      number += 1;
    }
    if (image_power > largest_image_power * power) {
      return false;
    }
  }
  return true;
}

SetShape shape_of(const ReedView& reed, std::size_t set, float sample_rate_hz) {
  const auto raised_cents = static_cast<float>(100 * ReedTables::semitones_per_set * set);
  const float highest_hz = reed.record->label.hz * ratio_from_cents(raised_cents + headroom_cents);
  const auto fitting = static_cast<std::size_t>(sample_rate_hz / 2 / highest_hz);
  SetShape shape = {std::min(fitting, reed.phases_rad.size()), shortest_table_log2};
  while (shape.length_log2 < longest_table_log2 &&
         (shape.length() < 2 * oversampling * shape.partials || !images_are_quiet(reed, shape))) {
    ++shape.length_log2;
  }
  return shape;
}

std::size_t set_count(const BankView& bank, const Keymap& keymap, std::size_t reed) {
  const int reach = keymap.reach(bank, reed);
  return reach < 0 ? 0 : ReedTables::set_index(reach) + 1;
}

// Linear interpolation is a gentle low-pass with this gain, which the table makes up for.
float interpolation_gain(std::size_t number, std::size_t length) {
  const float angle =
      static_cast<float>(pi) * static_cast<float>(number) / static_cast<float>(length);
  return square(std::sin(angle) / angle);
}

// Fills `table` to full scale and gives the scale that undoes that.
float quantise(Span<const float> cycle, std::int16_t* table) {
  float peak = 1e-20F;
  for (const float sample : cycle) {
    peak = std::max(peak, std::abs(sample));
  }
  constexpr float full_scale = 32767;
  for (std::size_t index = 0; index < cycle.size(); ++index) {
    table[index] = static_cast<std::int16_t>(std::lround(cycle[index] / peak * full_scale));
  }
  table[cycle.size()] = table[0];
  return peak / full_scale / wavetable_unity;
}

TableSet build_set(const ReedView& reed, const SetShape& shape, CycleBuilder& builder,
                   Arena& arena) {
  const std::size_t stride = shape.length() + 1;
  const Span<std::int16_t> samples = arena.make<std::int16_t>(reed.breakpoints.size() * stride);
  const Span<float> scales = arena.make<float>(reed.breakpoints.size());
  for (std::size_t breakpoint = 0; breakpoint < scales.size(); ++breakpoint) {
    builder.begin(shape.length());
    for (std::size_t number = 1; number <= shape.partials; ++number) {
      const float amplitude = reed.amplitudes(breakpoint)[number - 1];
      builder.add_partial(number, amplitude / interpolation_gain(number, shape.length()),
                          reed.phases_rad[number - 1]);
    }
    scales[breakpoint] = quantise(builder.finish(), &samples[breakpoint * stride]);
  }
  return {samples.data(), scales.data(), shape.length_log2};
}

constexpr std::size_t longest_table = std::size_t{1} << longest_table_log2;

}  // namespace

std::size_t table_memory_bytes(const BankView& bank, const Keymap& keymap, float sample_rate_hz) {
  std::size_t bytes =
      CycleBuilder::memory_bytes(longest_table) + Arena::bytes_for<ReedTables>(bank.reeds().size());
  for (std::size_t index = 0; index < bank.reeds().size(); ++index) {
    const ReedView reed = bank.reed(index);
    const std::size_t sets = set_count(bank, keymap, index);
    bytes += Arena::bytes_for<TableSet>(sets);
    for (std::size_t set = 0; set < sets; ++set) {
      const std::size_t stride = shape_of(reed, set, sample_rate_hz).length() + 1;
      bytes += Arena::bytes_for<std::int16_t>(reed.breakpoints.size() * stride) +
               Arena::bytes_for<float>(reed.breakpoints.size());
    }
  }
  return bytes;
}

Span<const ReedTables> build_tables(const BankView& bank, const Keymap& keymap,
                                    float sample_rate_hz, Arena& arena) {
  CycleBuilder builder(longest_table, arena);
  const Span<ReedTables> reeds = arena.make<ReedTables>(bank.reeds().size());
  for (std::size_t index = 0; index < reeds.size(); ++index) {
    ReedTables& reed = reeds[index];
    reed.view = bank.reed(index);
    reed.sets = arena.make<TableSet>(set_count(bank, keymap, index));
    for (std::size_t set = 0; set < reed.sets.size(); ++set) {
      reed.sets[set] =
          build_set(reed.view, shape_of(reed.view, set, sample_rate_hz), builder, arena);
    }
  }
  return {reeds.data(), reeds.size()};
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
