// The fuzz targets. Each may refuse its input with an InputError; any other exception, a broken
// `require` or a sanitizer's report is a finding.
#pragma once

#include <span>

#include "fuelle/analysis/io/files.h"
#include "fuelle/synth/engine.h"

namespace fuelle::fuzz {

using Input = std::span<const std::uint8_t>;

void midi_stream(Input input);
void device_program(Input input);
void sensor_packets(Input input);

void midi_file(Input input);
void bank(Input input);
void dictionary(Input input);
void pressure_log(Input input);
void scala_scale(Input input);
void keyboard_map(Input input);

void require(bool holds, const char* promise);
void require_finite(std::span<const float> samples);

// The engine must accept `setup`, and stay finite through a few notes and a tone at its input.
void play_briefly(const char* engine_name, const synth::EngineSetup& setup,
                  std::span<const std::uint8_t> keys, int blocks);

}  // namespace fuelle::fuzz
