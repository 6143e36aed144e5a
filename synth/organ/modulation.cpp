#include "fuelle/synth/organ/modulation.h"

#include "fuelle/synth/dsp/fixed.h"

namespace fuelle {
namespace synth {
namespace organ {

struct Modulation::RotorModel {
  std::int32_t slow_hz_q16;
  std::int32_t fast_hz_q16;
  // The time constant of a change of speed.
  std::int32_t inertia_ms;
  // How far the level dips as it faces away.
  std::int32_t shadow_q16;
  // Its Doppler shift for each hertz, in Q31.
  std::int32_t doppler;

  std::int32_t hz_q16(Rotary rotary) const {
    return rotary == Rotary::fast ? fast_hz_q16 : slow_hz_q16;
  }
};

// 0.7 and 5.9 Hz, shifting by 3 cents when fast; 0.8 and 6.8 Hz, by 12 cents.
const Modulation::RotorModel Modulation::drum_model = {45875, 386662, 3000, q16_one * 3 / 10,
                                                       630000};
const Modulation::RotorModel Modulation::horn_model = {52429, 445645, 500, q16_one * 6 / 10,
                                                       2190000};

namespace {

// From 1 down to 1 - depth and back.
std::int32_t dip_q16(std::uint32_t phase, std::int32_t depth_q16) {
  return q16_one - multiply_q16(depth_q16, (q16_one - sine_q16(phase)) / 2);
}

}  // namespace

std::int32_t Modulation::speed_of(std::int32_t hz_q16) const {
  return multiply_q16(speed_per_hz_, hz_q16);
}

void Modulation::reset(const Settings& settings, std::int32_t rate_hz_q8) {
  ticks_per_s_ = rate_hz_q8 / static_cast<std::int32_t>(256 * tick_frames);
  speed_per_hz_ = static_cast<std::int32_t>((std::uint64_t{tick_frames} << 40) /
                                            static_cast<std::uint32_t>(rate_hz_q8));
  phase_ = 0;
  drum_ = {0, speed_of(drum_model.hz_q16(settings.rotary()))};
  horn_ = {0, speed_of(horn_model.hz_q16(settings.rotary()))};
}

Movement Modulation::turn(Rotor& rotor, const RotorModel& model, Rotary rotary) const {
  if (rotary == Rotary::off) {
    return {q16_one, q16_one, 0};
  }
  constexpr std::uint32_t quarter_turn = 1U << 30;
  rotor.speed +=
      (speed_of(model.hz_q16(rotary)) - rotor.speed) / (model.inertia_ms * ticks_per_s_ / 1000);
  rotor.phase += static_cast<std::uint32_t>(rotor.speed);
  const std::int32_t hz_q8 = rotor.speed / (speed_per_hz_ >> 8);
  // Two microphones a quarter turn apart. The pitch is highest while it swings towards the first.
  return {dip_q16(rotor.phase, model.shadow_q16),
          dip_q16(rotor.phase - quarter_turn, model.shadow_q16),
          multiply_q16(model.doppler / 256 * hz_q8, sine_q16(rotor.phase + quarter_turn))};
}

Modulation::Movements Modulation::tick(const Settings& settings) {
  // ln 2 / 1200, in Q31.
  constexpr std::int32_t bend_per_cent = 1240435;
  phase_ += static_cast<std::uint32_t>(speed_of(settings[Setting::modulation_rate]));
  const std::int32_t level_q16 = dip_q16(phase_, settings.effect(Setting::tremolo));
  const std::int32_t bend = multiply_q16(
      multiply_q16(bend_per_cent, settings.effect(Setting::vibrato)), sine_q16(phase_));
  const auto with_both = [&](const Movement& rotor) {
    return Movement{multiply_q16(rotor.left_q16, level_q16),
                    multiply_q16(rotor.right_q16, level_q16), rotor.bend + bend};
  };
  return {with_both(turn(drum_, drum_model, settings.rotary())),
          with_both(turn(horn_, horn_model, settings.rotary()))};
}

}  // namespace organ
}  // namespace synth
}  // namespace fuelle
