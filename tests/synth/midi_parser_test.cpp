#include "fuelle/synth/dsp/random.h"
#include "fuelle/synth/midi/parser.h"
#include "support/testing.h"

namespace fuelle {
namespace {

// Each message or SysEx as its bytes, without real-time ones.
std::vector<Bytes> parse_stream(const Bytes& stream) {
  synth::MidiParser parser;
  std::vector<Bytes> found;
  for (const std::uint8_t byte : stream) {
    const synth::MidiParser::Found result = parser.feed(byte);
    const synth::MidiMessage message = parser.message();
    if (result == synth::MidiParser::Found::sysex) {
      found.emplace_back(parser.sysex().begin(), parser.sysex().end());
    } else if (result == synth::MidiParser::Found::message && message.status < 0xF8) {
      found.push_back({message.status, message.data1, message.data2});
      found.back().resize(static_cast<std::size_t>(message.size()));
    }
  }
  return found;
}

TEST(MidiParser, KeepsRunningStatusThroughNoteOnsOfVelocityZero) {
  EXPECT_THAT(
      parse_stream({0x91, 60, 100, 60, 0, 62, 90, 0x81, 62, 64, 64, 64, 0xC1, 5, 6}),
      ElementsAre(Bytes{0x91, 60, 100}, Bytes{0x91, 60, 0}, Bytes{0x91, 62, 90},
                  Bytes{0x81, 62, 64}, Bytes{0x81, 64, 64}, Bytes{0xC1, 5}, Bytes{0xC1, 6}));
  EXPECT_EQ(synth::note_on(1, 60, 0).kind(), synth::MidiKind::note_off);
}

TEST(MidiParser, IgnoresARealTimeByteAtEveryPosition) {
  const Bytes stream = {0x90, 60, 100, 61, 0, 0xF0, 0x7D, 1, 2, 0xF7, 0xB0, 11, 99};
  for (const std::uint8_t intruder : {0xF8, 0xFA, 0xFE}) {
    for (std::ptrdiff_t position = 0; position <= std::ssize(stream); ++position) {
      Bytes interrupted = stream;
      interrupted.insert(interrupted.begin() + position, intruder);
      EXPECT_THAT(parse_stream(interrupted), ElementsAre(Bytes{0x90, 60, 100}, Bytes{0x90, 61, 0},
                                                         Bytes{0x7D, 1, 2}, Bytes{0xB0, 11, 99}));
    }
  }
}

TEST(MidiParser, FindsItsPlaceAfterAnyRubbish) {
  synth::Random random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    Bytes stream(random.bits() % 100);
    std::ranges::generate(stream, [&] { return static_cast<std::uint8_t>(random.bits()); });
    stream.insert(stream.end(), {0x95, 70, 80});
    const std::vector<Bytes> found = parse_stream(stream);
    ASSERT_THAT(found, Not(IsEmpty())) << testing::PrintToString(stream);
    ASSERT_EQ(found.back(), (Bytes{0x95, 70, 80})) << testing::PrintToString(stream);
  }
}

}  // namespace
}  // namespace fuelle
