#include "fuelle/synth/bandoneon/instrument.h"

#include "fuelle/synth/dsp/math.h"

namespace fuelle {
namespace synth {
namespace bandoneon {

std::size_t Instrument::memory_bytes(const BankView& bank, float sample_rate_hz) {
  return table_memory_bytes(bank, Keymap(bank), sample_rate_hz);
}

Instrument::Instrument(const BankView& bank, float sample_rate_hz, Arena& arena)
    : bank_(bank),
      keymap_(bank),
      tables_(build_tables(bank, keymap_, sample_rate_hz, arena)),
      sample_rate_hz_(sample_rate_hz) {}

ReedPlan Instrument::plan_reed(std::size_t reed, int note, float hz) const {
  const ReedTables& tables = tables_[reed];
  const ReedLabel& label = tables.view.record->label;
  ReedPlan plan;
  plan.tables = &tables;
  plan.raised_semitones = note - label.note;
  plan.cycles_per_frame = hz / sample_rate_hz_;

  // A key with no slope of its own takes the keyboard's.
  const int played_note = sounding_note(label) + plan.raised_semitones;
  const bool measured = label.pressure_measured != 0;
  const float cents_per_kpa = measured && plan.raised_semitones == 0
                                  ? label.detune_cents_per_kpa
                                  : record().detune.cents_per_kpa(static_cast<float>(played_note));
  plan.cents_per_pa = cents_per_kpa / 1000;
  plan.reference_pa = measured ? 0 : tables.view.breakpoints.back().pressure_pa;
  return plan;
}

// A recorded key keeps its own pitch. One that borrows does not inherit the lender's mistuning.
ReedPlan Instrument::plan_first(const KeyReeds& key, int note) const {
  const ReedLabel& label = bank_.reeds()[key.first].label;
  constexpr int a4 = 69;
  const auto cents = static_cast<float>(100 * (sounding_note(label) - label.note + note - a4));
  const float tempered_hz = record().concert_pitch_hz * ratio_from_cents(cents);
  return plan_reed(key.first, note, note == label.note ? label.hz : tempered_hz);
}

ReedPlan Instrument::plan_second(Hand hand, int note, const Settings& settings,
                                 const ReedPlan& first) const {
  const auto direction = settings.as<Direction>(Setting::direction);
  const KeyReeds& key = keymap_.key(hand, direction, note);
  const ReedLabel& first_label = bank_.reeds()[key.first].label;
  const float first_hz = first.cycles_per_frame * sample_rate_hz_;
  const auto wanted = settings.as<SecondReed>(Setting::second_reed);

  if (key.second != no_reed) {
    const ReedLabel& label = bank_.reeds()[key.second].label;
    if (wanted != SecondReed::unison || label.rank == Rank::unison) {
      // A pair keeps its interval, and so its beating, wherever it is played.
      const auto apart_cents = static_cast<float>(100 * (first_label.note - label.note));
      const float interval = label.hz / first_label.hz * ratio_from_cents(apart_cents);
      return plan_reed(key.second, note, first_hz * interval);
    }
  }
  const float detuned_hz = first_hz * ratio_from_cents(settings[Setting::second_detune]);
  if (wanted == SecondReed::unison) {
    return plan_reed(key.first, note, detuned_hz);
  }
  // Tables that already hold two reeds must not get another octave, nor lend one.
  const int octave = note + 12;
  if (wanted == SecondReed::octave && octave < midi_notes) {
    const std::size_t lender = keymap_.key(hand, direction, octave).first;
    if (first_label.company != Company::mixed_in &&
        bank_.reeds()[lender].label.company != Company::mixed_in) {
      return plan_reed(lender, octave, 2 * detuned_hz);
    }
  }
  return {};
}

void Instrument::plan_reeds(Hand hand, int note, const Settings& settings,
                            ReedPlan (&plans)[2]) const {
  plans[0] = plan_first(keymap_.key(hand, settings.as<Direction>(Setting::direction), note), note);
  plans[1] = plan_second(hand, note, settings, plans[0]);
  plans[1].level = gain_from_db(settings[Setting::second_level]);
  const auto reeds = settings.as<Reeds>(Setting::reeds);
  if (reeds != Reeds::both) {
    plans[reeds == Reeds::first ? 1 : 0].tables = nullptr;
  }
}

void Instrument::plan_reeds_at(Hand hand, float pitch, const Settings& settings,
                               ReedPlan (&plans)[2]) const {
  const int note = clamp(static_cast<int>(std::lround(pitch)), 0, midi_notes - 1);
  plan_reeds(hand, note, settings, plans);
  const ReedLabel& label =
      bank_.reeds()[keymap_.key(hand, settings.as<Direction>(Setting::direction), note).first]
          .label;
  const float hz = hz_from_pitch(pitch + static_cast<float>(sounding_note(label) - label.note));
  const float ratio = hz / sample_rate_hz_ / plans[0].cycles_per_frame;
  for (ReedPlan& plan : plans) {
    plan.cycles_per_frame *= ratio;
  }
}

}  // namespace bandoneon
}  // namespace synth
}  // namespace fuelle
