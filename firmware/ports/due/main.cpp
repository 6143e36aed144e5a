#include "../build_mark.h"
#include "fuelle/synth/dsp/stored_wave.h"
#include "fuelle/synth/organ/organ.h"
#include "port.h"
#include "sam3x.h"

extern "C" const std::uint8_t image_end[];

namespace fuelle {
namespace due {

firmware::Device device;

namespace {

// Mostly half a second of echo.
std::uint8_t engine_memory[57 * 1024];

// One may follow the image in flash.
synth::Span<const std::uint8_t> users_wave() {
  const synth::Span<const std::uint8_t> after_image(image_end, sizeof(synth::StoredWave));
  return synth::is_stored_wave(after_image) ? after_image : synth::Span<const std::uint8_t>();
}

// An interrupt that comes while they are held still ends the sleep.
std::uint32_t sleep_until_after(std::uint32_t played) {
  for (;;) {
    const InterruptsHeld held;
    if (blocks_played() != played) {
      return blocks_played();
    }
    asm volatile("wfi");
  }
}

}  // namespace

void run() {
  constexpr float rate_hz = static_cast<float>(core_hz) / cycles_per_frame;
  synth::Arena arena(engine_memory);
  if (!device.start({&synth::organ::engine_type,
                     {rate_hz, {}, users_wave()},
                     block_frames,
                     firmware::build_name()},
                    arena)) {
    __builtin_trap();
  }
  reg(core::debug_control) |= bit(24);
  reg(core::cycle_control) |= bit(0);
  start_console();
  start_audio(wants_on_chip_dac());
  start_midi();

  for (std::uint32_t done = 0;;) {
    const std::uint32_t played = sleep_until_after(done);
    const std::uint32_t start = reg(core::cycle_count);
    const std::uint32_t skipped = played - done - 1;
    if (skipped > 0) {
      device.report_underrun(skipped * block_frames);
    }
    render_block(played);
    if (blocks_played() != played) {
      device.report_underrun();
    }
    scan_console();
    send_replies();
    device.report_load(reg(core::cycle_count) - start, block_frames * cycles_per_frame);
    done = played;
  }
}

}  // namespace due
}  // namespace fuelle
