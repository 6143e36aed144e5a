// What the emulator and the emulated port share. It has the same layout on both.
#pragma once

#include <cstdint>

namespace fuelle {
namespace firmware {

constexpr std::uint32_t emulated_image_address = 0x10000000;

// The image starts with the addresses of these, each of which takes a Mailbox*.
enum class EmulatedEntry { start, render, count_me };

struct Mailbox {
  static constexpr std::uint32_t most_frames = 8192;
  static constexpr std::uint32_t most_bytes = 1024;

  struct Arrival {
    std::uint32_t frame;
    std::uint32_t byte;
  };

  struct Place {
    std::uint32_t address;
    std::uint32_t bytes;
  };

  // For `start`, which sets `started`.
  char engine[32];
  float rate_hz;
  std::uint32_t block_frames;
  Place data;
  Place wave;
  Place tuning;
  Place memory;
  std::uint32_t started;

  // For `render`: what happened during the last block.
  std::uint32_t busy_cycles;
  std::uint32_t available_cycles;
  std::uint32_t skipped_frames;
  std::uint32_t arrival_count;
  Arrival arrivals[most_bytes];
  float input[most_frames];

  // From it.
  std::uint32_t reply_count;
  std::uint8_t replies[most_bytes];
  float left[most_frames];
  float right[most_frames];
};

}  // namespace firmware
}  // namespace fuelle
