// The organ on an Arduino Due. docs/boards.md has its pins.
//
// Interrupts only stamp MIDI bytes and count audio blocks. The main loop renders each block as it
// falls due, scans a little of the console, and sleeps.
#pragma once

#include <cstdint>

#include "fuelle/firmware/device.h"

namespace fuelle {
namespace due {

constexpr std::uint32_t block_frames = 32;
// Both converters are clocked to this: 46875 Hz.
constexpr std::uint32_t cycles_per_frame = 1792;

enum Source : std::uint8_t { programming_port, din, console };

extern firmware::Device device;

[[noreturn]] void run();

// audio.cpp
void start_audio(bool on_chip_dac);
std::uint32_t blocks_played();
// On the device's clock. Interrupts must be held.
std::uint32_t frame_now();
// Fills the half of the buffer that has just been played for the `played`th time.
void render_block(std::uint32_t played);
void on_dmac();
void on_dacc();

// midi.cpp
void start_midi();
void send_replies();
void on_uart();
void on_usart0();

// console.cpp
void start_console();
bool wants_on_chip_dac();
void scan_console();

}  // namespace due
}  // namespace fuelle
