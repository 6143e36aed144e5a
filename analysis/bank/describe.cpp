#include "fuelle/analysis/bank/describe.h"

#include <algorithm>
#include <array>

#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/base/units.h"

namespace fuelle {
namespace {

Json text_or_null(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

Json describe_breakpoints(const Reed& reed) {
  Json list = Json::array();
  for (const Breakpoint& point : reed.breakpoints) {
    list.push_back({{"pressure_pa", point.pressure_pa},
                    {"rms_dbfs", db_from_gain(point.rms)},
                    {"hz", point.hz},
                    {"centroid_hz", point.centroid_hz},
                    {"time_s", point.time_s}});
  }
  return list;
}

Json describe_law(const synth::TimingLaw& law) {
  return {{"alpha", law.alpha}, {"beta", law.beta}, {"gamma", law.gamma}, {"takes", law.takes}};
}

// How far the second reed of a pair is from a pure unison or octave with the first.
double pair_detune_cents(const synth::ReedLabel& one, const synth::ReedLabel& other) {
  const double cents = tuning_cents(other, standard_a4_hz) - tuning_cents(one, standard_a4_hz);
  return one.rank == Rank::fundamental ? cents : -cents;
}

}  // namespace

std::string hand_name(Hand hand) {
  return std::array{"right", "left", ""}.at(static_cast<std::size_t>(hand));
}

std::string direction_name(Direction direction) {
  return std::array{"open", "close", ""}.at(static_cast<std::size_t>(direction));
}

std::string reed_name(int note, Hand hand, Direction direction, Rank rank) {
  std::vector<std::string> parts = {
      hand_name(hand), direction_name(direction), note_name(note),
      std::array{"", "octave", "unison"}.at(static_cast<std::size_t>(rank))};
  std::erase(parts, "");
  return joined(parts, "_");
}

std::string reed_name(const synth::ReedLabel& label) {
  return reed_name(label.note, label.hand, label.direction, label.rank);
}

double tuning_cents(const synth::ReedLabel& label, double a4_hz) {
  return cents_between(hz_from_note(sounding_note(label), a4_hz), label.hz);
}

const Reed* find_partner(const Reed& reed, std::span<const Reed> reeds) {
  const auto partner = std::ranges::find_if(reeds, [&](const Reed& other) {
    return other.source == reed.source && other.label.rank != reed.label.rank;
  });
  return partner == reeds.end() ? nullptr : &*partner;
}

Json describe_reed(const Reed& reed, const Reed* partner, double a4_hz) {
  const synth::ReedLabel& label = reed.label;
  const synth::ReedEvidence& evidence = reed.evidence;
  const Breakpoint& loudest = reed.breakpoints.back();
  const bool measured = label.pressure_measured != 0;
  constexpr std::array company = {"none heard", "recorded alone", "separated", "not separated"};
  return {
      {"midi_note", label.note},
      {"note", note_name(label.note)},
      {"hand", text_or_null(hand_name(label.hand))},
      {"direction", text_or_null(direction_name(label.direction))},
      {"rank", label.rank == Rank::octave ? "octave" : "fundamental"},
      {"unison", label.rank == Rank::unison},
      {"source", reed.source},
      {"pressure", measured ? "measured" : "level stands in"},
      {"hz", label.hz},
      {"hz_margin_cents", evidence.hz_margin_cents},
      {"tuning_cents", tuning_cents(label, a4_hz)},
      {"detune_cents_per_kpa", measured ? Json(label.detune_cents_per_kpa) : Json()},
      {"detune_margin_cents_per_kpa", evidence.detune_margin_cents_per_kpa},
      {"detune_r_squared", evidence.detune_r_squared},
      {"detune_rising_cents_per_kpa", evidence.detune_rising_cents_per_kpa},
      {"detune_falling_cents_per_kpa", evidence.detune_falling_cents_per_kpa},
      {"hysteresis_cents", evidence.hysteresis_cents},
      {"second_reed", company.at(static_cast<std::size_t>(label.company))},
      {"pair_detune_cents",
       partner != nullptr ? pair_detune_cents(label, partner->label) : not_measured},
      {"attack_s", evidence.attack_s},
      {"release_s", evidence.release_s},
      {"wind_db",
       loudest.wind_rms > 0 ? db_from_gain(loudest.wind_rms / loudest.rms) : not_measured},
      {"wind_corner_hz", loudest.wind_rms > 0 ? label.wind_corner_hz : not_measured},
      {"partials", reed.phases_rad.size()},
      {"breakpoint_rule", evidence.uses_centroid_rule != 0 ? "centroid" : "optimal"},
      {"centroid_rule_error_db", evidence.centroid_rule_error_db},
      {"optimal_error_db", evidence.optimal_error_db},
      {"breakpoints", describe_breakpoints(reed)},
  };
}

Json describe_instrument(const synth::InstrumentRecord& instrument) {
  const synth::DetuneLaw& detune = instrument.detune;
  return {{"concert_pitch_hz", instrument.concert_pitch_hz},
          {"attack_law", describe_law(instrument.attack)},
          {"release_law", describe_law(instrument.release)},
          {"detune_law",
           {{"coefficients_cents_per_kpa", detune.coefficients},
            {"lowest_note", detune.lowest_note},
            {"highest_note", detune.highest_note},
            {"reeds", detune.reeds}}}};
}

Json describe_bank(const Bank& bank) {
  Json reeds = Json::array();
  for (const Reed& reed : bank.reeds) {
    reeds.push_back(
        describe_reed(reed, find_partner(reed, bank.reeds), bank.instrument.concert_pitch_hz));
  }
  return {{"version", synth::bank_version},
          {"instrument", describe_instrument(bank.instrument)},
          {"key_sounds", bank.key_sounds.size()},
          {"reeds", reeds}};
}

}  // namespace fuelle
