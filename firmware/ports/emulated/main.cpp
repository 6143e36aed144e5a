// The device program with no hardware around it, for the emulated Bela, Daisy and Pi.
#include "../build_mark.h"
#include "fuelle/firmware/device.h"
#include "mailbox.h"

namespace fuelle {
namespace firmware {
namespace {

Device device;

Span<std::uint8_t> bytes_at(Mailbox::Place place) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return {reinterpret_cast<std::uint8_t*>(place.address), place.bytes};
}

Span<const std::uint8_t> data_at(Mailbox::Place place) {
  return {bytes_at(place).data(), place.bytes};
}

void start(Mailbox* box) {
  synth::Arena arena(bytes_at(box->memory));
  const synth::EngineType* engine = synth::find_engine(box->engine);
  const synth::EngineSetup setup = {box->rate_hz, data_at(box->data), data_at(box->wave),
                                    data_at(box->tuning)};
  const bool started =
      engine != nullptr && device.start({engine, setup, box->block_frames, build_name()}, arena);
  box->started = started ? 1 : 0;
}

void render(Mailbox* box) {
  device.report_load(box->busy_cycles, box->available_cycles);
  if (box->skipped_frames != 0) {
    device.report_underrun(box->skipped_frames);
  }
  for (const Mailbox::Arrival& arrival :
       Span<Mailbox::Arrival>(box->arrivals, box->arrival_count)) {
    device.receive(static_cast<std::uint8_t>(arrival.byte), arrival.frame);
  }
  device.render({box->input, box->left, box->right, box->block_frames});
  box->reply_count = 0;
  while (box->reply_count < Mailbox::most_bytes &&
         device.next_output(box->replies[box->reply_count])) {
    ++box->reply_count;
  }
}

}  // namespace

// A fixed piece of work that also runs as a Linux program, so that QEMU can count its instructions.
extern "C" void count_me(Mailbox* /*box*/) {
  static std::uint8_t memory[32 * 1024];
  static float left[64];
  static float right[64];
  synth::Arena arena(memory);
  synth::Engine* engine = synth::find_engine("organ")->prepare({8000, {}}, arena);
  engine->handle(synth::note_on(0, 60, 100));
  engine->render({nullptr, left, right, 64});
  // exit(0)
  asm volatile("mov r0, #0\n\tmov r7, #1\n\tsvc 0");
}

using Entry = void (*)(Mailbox*);
__attribute__((section(".entries"), used)) constexpr Entry entries[] = {start, render, count_me};

}  // namespace firmware
}  // namespace fuelle
