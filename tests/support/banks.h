// Banks made by hand, so that a test of the engine or the rig does not rest on capture.
#pragma once

#include "fuelle/analysis/bank/bank.h"
#include "fuelle/analysis/render/renderer.h"

namespace fuelle {

constexpr float plain_slope_cents_per_kpa = -10;

// In equal temperament at zero pressure, with tables at 300, 800 and 1500 Pa.
Reed plain_reed(int note, Rank rank = Rank::fundamental);
// Partial `number` of those tables: proportional to pressure, and brighter with it.
double plain_amplitude(int number, double pressure_pa);

Bank bank_of(std::vector<Reed> reeds);
// Both reeds of every C and F sharp from C2 to C7.
Bank plain_bank();

// With no wind, key sounds or chance, unless `settings` bring them back.
Patch dry_patch(const Bank& bank, const std::vector<std::string>& settings = {});
Sound play(const Patch& patch, const Score& score, double rate_hz = 48000);
Score one_note(int note, int velocity = 127, double seconds = 1, int channel = 0);

}  // namespace fuelle
