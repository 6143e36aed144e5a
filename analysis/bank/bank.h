// A bank as the host builds and examines it. synth/bank/format.h says how it is stored.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/io/files.h"
#include "fuelle/synth/bank/format.h"
#include "fuelle/synth/bank/view.h"

namespace fuelle {

using synth::Breakpoint;
using synth::Company;
using synth::Direction;
using synth::full_pressure_pa;
using synth::Hand;
using synth::Rank;

struct Reed {
  synth::ReedLabel label{};
  synth::ReedEvidence evidence{};
  // The take's name within its set.
  std::string source;
  std::vector<Breakpoint> breakpoints;
  std::vector<float> phases_rad;
  // By breakpoint, then partial.
  std::vector<std::vector<float>> amplitudes;
};

struct KeySound {
  bool on_release = false;
  // Full scale is as loud as the loudest reed.
  Sound sound;
};

struct Bank {
  synth::InstrumentRecord instrument{};
  std::vector<Reed> reeds;
  std::vector<KeySound> key_sounds;
};

Bytes encode_bank(const Bank& bank);

// Throws unless it is `sound`. `command` is what makes that `kind` of file.
void require_sound(synth::BankStatus status, const std::string& source, std::string_view kind,
                   std::string_view command);
// Throws unless the bytes are a sound bank.
void require_bank(std::span<const std::uint8_t> bytes, const std::string& source);
Bank decode_bank(std::span<const std::uint8_t> bytes, const std::string& source);

// Checked, and ready for an engine.
Bytes read_bank_bytes(const Path& path);
Bank read_bank(const Path& path);

}  // namespace fuelle
