// What a board reads a byte at a time.
#include <algorithm>
#include <array>
#include <cmath>

#include "fuelle/firmware/device.h"
#include "fuelle/firmware/sensor_packets.h"
#include "fuelle/synth/whammy/bar.h"
#include "targets.h"

namespace fuelle::fuzz {
namespace {

using Found = synth::MidiParser::Found;

constexpr std::uint32_t device_block_frames = 32;

void render_and_check_replies(firmware::Device& device) {
  std::array<float, device_block_frames> input{0.5F, -0.5F};
  std::array<float, device_block_frames> left{};
  std::array<float, device_block_frames> right{};
  device.render({input.data(), left.data(), right.data(), device_block_frames});
  require_finite(left);
  require_finite(right);
  synth::MidiParser host;
  Found last = Found::message;
  for (std::uint8_t byte = 0; device.next_output(byte);) {
    last = host.feed(byte);
    require(last != Found::oversized_sysex, "a reply fits the host's parser");
    require(last != Found::sysex || firmware::PacketReader(host.sysex()).is_ours(),
            "a reply has the protocol's header");
  }
  require(last != Found::nothing, "the device sends whole messages");
}

}  // namespace

void midi_stream(Input input) {
  synth::MidiParser parser;
  for (const std::uint8_t byte : input) {
    const Found found = parser.feed(byte);
    if (found == Found::message) {
      const synth::MidiMessage message = parser.message();
      require(message.status >= 0x80 && (message.data1 | message.data2) < 0x80,
              "only a message's status has its top bit set");
    } else if (found != Found::nothing) {
      require(std::ranges::all_of(parser.sysex(), [](std::uint8_t data) { return data < 0x80; }),
              "SysEx holds only data bytes");
    }
  }
  parser.feed(0x90);
  parser.feed(60);
  require(parser.feed(100) == Found::message && parser.message().data1 == 60,
          "a whole message gets through after any rubbish");
}

// The first byte chooses among the engines that need no file.
void device_program(Input input) {
  if (input.empty()) {
    return;
  }
  constexpr std::array engines = {"organ", "whammy", "mono", "loopback"};
  const firmware::DeviceSetup setup{
      .engine = synth::find_engine(engines[input[0] % engines.size()]),
      .engine_setup = {synth::lowest_rate_hz},
      .block_frames = device_block_frames};
  Bytes memory(setup.engine->memory_bytes(setup.engine_setup));
  synth::Arena arena(memory);
  firmware::Device device;
  require(device.start(setup, arena), "the device starts");
  std::uint32_t frame = 0;
  for (const std::uint8_t byte : input.subspan(1)) {
    device.receive(byte, frame++);
    if (frame % device_block_frames == 0) {
      render_and_check_replies(device);
    }
  }
  render_and_check_replies(device);
  render_and_check_replies(device);
}

void sensor_packets(Input input) {
  // So slow that a short input gets through calibration, and can hold the button for another.
  constexpr float packets_per_s = 20;
  synth::whammy::Bar bar(packets_per_s);
  firmware::SensorPacketParser parser;
  for (const std::uint8_t byte : input) {
    if (parser.feed(byte)) {
      const firmware::SensorPacket packet = parser.packet();
      require(std::max(packet.vertical, packet.horizontal) <= 1, "a tilt is at most 1");
      bar.read(packet.vertical);
      bar.advance(packet.button);
      require(std::abs(bar.position()) <= 1, "the bar stays within its travel");
    }
  }
  parser.feed(0xFF);
  parser.feed(0x3F);
  parser.feed(0);
  require(parser.feed(0) && parser.packet().vertical == 1,
          "a whole packet gets through after any rubbish");
}

}  // namespace fuelle::fuzz
