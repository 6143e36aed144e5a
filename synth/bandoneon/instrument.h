// A bank made ready to play: which tables a key sounds, at what pitch, and how fast it speaks.
#pragma once

#include <cstddef>
#include <cstdint>

#include "fuelle/synth/bandoneon/keymap.h"
#include "fuelle/synth/bandoneon/reed.h"
#include "fuelle/synth/bandoneon/settings.h"
#include "fuelle/synth/bandoneon/tables.h"
#include "fuelle/synth/bank/view.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

class Instrument {
 public:
  static std::size_t memory_bytes(const BankView& bank, float sample_rate_hz);

  Instrument() = default;
  Instrument(const BankView& bank, float sample_rate_hz, Arena& arena);

  const InstrumentRecord& record() const { return bank_.instrument(); }
  const Keymap& keymap() const { return keymap_; }

  // The two reeds of a key, at the bank's own concert pitch. Real-time safe.
  void plan_reeds(Hand hand, int note, const Settings& settings, ReedPlan (&plans)[2]) const;
  // Those of the nearest key, with the first retuned to exactly that pitch on 440 Hz.
  void plan_reeds_at(Hand hand, float pitch, const Settings& settings, ReedPlan (&plans)[2]) const;

 private:
  ReedPlan plan_reed(std::size_t reed, int note, float hz) const;
  ReedPlan plan_first(const KeyReeds& key, int note) const;
  ReedPlan plan_second(Hand hand, int note, const Settings& settings, const ReedPlan& first) const;

  BankView bank_;
  Keymap keymap_;
  Span<const ReedTables> tables_;
  float sample_rate_hz_ = 0;
};

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
