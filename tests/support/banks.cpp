#include "support/banks.h"

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/capture/laws.h"

namespace fuelle {

double plain_amplitude(int number, double pressure_pa) {
  const double fullness = pressure_pa / full_pressure_pa;
  return 0.1 * fullness / number * std::exp(-(1.2 - fullness) * (number - 1) / 8);
}

Reed plain_reed(int note, Rank rank) {
  const auto hz = static_cast<float>(hz_from_note(note + (rank == Rank::octave ? 12 : 0)));
  constexpr auto none = static_cast<float>(not_measured);
  Reed reed{.label = {static_cast<std::uint8_t>(note),
                      Hand::unknown,
                      Direction::unknown,
                      rank,
                      Company::none_heard,
                      1,
                      {},
                      hz,
                      plain_slope_cents_per_kpa,
                      2000},
            .evidence = {.attack_s = none, .release_s = none},
            .source = std::to_string(note)};
  const int partials = static_cast<int>(std::min(19000 / hz, 80.0F));
  for (int number = 1; number <= partials; ++number) {
    reed.phases_rad.push_back(static_cast<float>(std::fmod(0.7 * number * number, two_pi)));
  }
  for (const float pressure_pa : {300.0F, 800.0F, 1500.0F}) {
    std::vector<float>& amplitudes = reed.amplitudes.emplace_back();
    for (int number = 1; number <= partials; ++number) {
      amplitudes.push_back(static_cast<float>(plain_amplitude(number, pressure_pa)));
    }
    const auto rms = static_cast<float>(std::sqrt(mean_power(amplitudes) * partials / 2));
    reed.breakpoints.push_back({pressure_pa, rms, hz, 2 * hz, rms / 100, 0});
  }
  return reed;
}

Bank bank_of(std::vector<Reed> reeds) {
  return {fit_instrument(reeds), std::move(reeds)};
}

Bank plain_bank() {
  std::vector<Reed> reeds;
  for (int note = 36; note <= 96; note += 6) {
    reeds.insert(reeds.end(), {plain_reed(note), plain_reed(note, Rank::octave)});
  }
  return bank_of(reeds);
}

Patch dry_patch(const Bank& bank, const std::vector<std::string>& settings) {
  return bandoneon_patch(encode_bank(bank))
      .with({"wind=0", "key_noise=0", "tuning_spread=0", "random_phase=off"})
      .with(settings);
}

Sound play(const Patch& patch, const Score& score, double rate_hz) {
  return mean_of_channels(Renderer(patch, rate_hz).render(score));
}

Score one_note(int note, int velocity, double seconds, int channel) {
  Score score;
  score.add(ScoreNote{{0, seconds}, channel, note, velocity});
  return score;
}

}  // namespace fuelle
