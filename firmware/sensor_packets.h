// The four-byte packets in which the first MAHW whammy bar sends its joystick:
//
//   1vvvvvvv 0svvvvvv 0hhhhhhh 00hhhhhh
//
// v is vertical tilt and h horizontal, highest bits first, and s the button. Only a first byte has
// its top bit set, so a lost byte costs one packet. v falls as the bar is pressed. The thesis does
// not give the order of the bits, so highest first is an assumption.
#pragma once

#include <cstdint>

namespace fuelle {
namespace firmware {

struct SensorPacket {
  // From 0 to 1.
  float vertical;
  float horizontal;
  bool button;
};

class SensorPacketParser {
 public:
  // True when packet() is new. Real-time safe.
  bool feed(std::uint8_t byte) {
    if ((byte & 0x80) != 0) {
      bits_ = byte;
      count_ = 1;
      return false;
    }
    bits_ = bits_ << 8 | byte;
    count_ = count_ > 0 && count_ < 4 ? count_ + 1 : 0;
    return count_ == 4 && (byte & 0x40) == 0;
  }

  SensorPacket packet() const { return {tilt(bits_ >> 16), tilt(bits_), (bits_ & 0x400000) != 0}; }

 private:
  static float tilt(std::uint32_t bytes) {
    return static_cast<float>((bytes >> 2 & 0x1FC0) | (bytes & 0x3F)) / 8191;
  }

  std::uint32_t bits_ = 0;
  int count_ = 0;
};

}  // namespace firmware
}  // namespace fuelle
