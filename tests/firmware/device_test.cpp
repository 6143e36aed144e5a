#include "fuelle/firmware/device.h"

#include "support/banks.h"
#include "support/testing.h"

namespace fuelle {
namespace {

using firmware::Command;
using firmware::PacketReader;
using firmware::PacketWriter;

class DeviceProgram : public testing::Test {
 protected:
  static constexpr std::uint32_t block_frames = 16;

  DeviceProgram() {
    synth::Arena arena(memory);
    device.start({patch.engine, patch.setup(46875), block_frames, "abc123"}, arena);
  }

  // They all arrive `offset` frames into the block that is playing. Gives what the device sends.
  Bytes exchange(std::span<const std::uint8_t> bytes, std::uint32_t offset = 0) {
    for (const std::uint8_t byte : bytes) {
      device.receive(byte, static_cast<std::uint32_t>(sound.size()) + offset);
    }
    for (int block = 0; block < 4; ++block) {
      std::array<float, block_frames> right{};
      sound.resize(sound.size() + block_frames);
      device.render({nullptr, &sound[sound.size() - block_frames], right.data(), block_frames});
    }
    Bytes sent;
    for (std::uint8_t byte = 0; device.next_output(byte);) {
      sent.push_back(byte);
    }
    return sent;
  }

  PacketReader ask(const PacketWriter& request) {
    exchange({});
    reply = exchange({request.bytes().data(), request.bytes().size()});
    return PacketReader({&reply.at(1), reply.size() - 2});
  }

  Patch patch = bandoneon_patch(encode_bank(plain_bank()));
  Bytes memory = Bytes(patch.memory_bytes(46875));
  firmware::Device device;
  std::vector<float> sound;
  Bytes reply;
};

TEST_F(DeviceProgram, AnnouncesItselfAndAnswersTheDocumentedBytes) {
  const Bytes announced = exchange({});
  EXPECT_EQ(exchange(Bytes{0xF0, 0x7D, 0x46, 1, 1, 0xF7}), announced);
  PacketReader identity = ask(PacketWriter(Command::identify));
  EXPECT_STREQ(identity.text(), "bandoneon");
  EXPECT_STREQ(identity.text(), "abc123");
  EXPECT_EQ(identity.real(), 46875);
  EXPECT_EQ(identity.number(), block_frames);
}

TEST_F(DeviceProgram, SetsBoundsAndRestoresParameters) {
  EXPECT_EQ(ask(PacketWriter(Command::set_parameter).text("gain").real(-7.25F)).real(), -7.25F);
  EXPECT_EQ(ask(PacketWriter(Command::set_parameter).text("voices").real(1e9F)).real(), 256);
  ask(PacketWriter(Command::defaults));
  EXPECT_EQ(ask(PacketWriter(Command::get_parameter).text("gain")).real(), 0);
}

TEST_F(DeviceProgram, RefusesWhatItCannotDoAndIgnoresOtherMakers) {
  EXPECT_EQ(ask(PacketWriter(Command::get_parameter).text("gian")).command(), Command::refused);
  EXPECT_EQ(ask(PacketWriter(Command::reset)).command(), Command::refused);
  EXPECT_THAT(exchange(Bytes{0xF0, 0x43, 0x10, 0x4C, 0xF7}), IsEmpty());
}

TEST_F(DeviceProgram, PassesMidiThruWhenAsked) {
  exchange({});
  EXPECT_THAT(exchange(Bytes{0x90, 60, 100}), IsEmpty());
  ask(PacketWriter(Command::thru).number(1));
  EXPECT_EQ(exchange(Bytes{0x90, 62, 100, 62, 0, 0xC3, 7}),
            (Bytes{0x90, 62, 100, 0x90, 62, 0, 0xC3, 7}));
}

TEST_F(DeviceProgram, SoundsOneBlockAfterANoteWhereverInTheBlockItCame) {
  for (const std::uint32_t offset : {0, 7, 15}) {
    ask(PacketWriter(Command::reset).number(0));
    const std::size_t arrival = sound.size() + offset;
    exchange(Bytes{0x90, 90, 127}, offset);
    const auto first = std::find_if(sound.begin() + static_cast<std::ptrdiff_t>(arrival),
                                    sound.end(), [](float sample) { return sample != 0; });
    // An envelope's first sample is zero.
    EXPECT_EQ(first - sound.begin(), arrival + block_frames + 1);
  }
}

}  // namespace
}  // namespace fuelle
