// The device program behind a pseudo-terminal and a JACK client named "board", with an interface's
// wiring around it: out_1 is its sound, out_2 a loopback of in_2, and out_3 a tap of its MIDI line.
#pragma once

#include <atomic>
#include <deque>
#include <optional>

#include "fuelle/analysis/render/renderer.h"
#include "fuelle/firmware/device.h"
#include "support/jack.h"

namespace fuelle {

struct JackBoardSetup {
  std::string build = "test";
  int delay_frames = 0;
  // A block of silence this often: in the board's sound alone, or in all that the interface
  // records.
  int board_gap_blocks = 0;
  int interface_gap_blocks = 0;
};

class JackBoard {
 public:
  JackBoard(const Path& port, JackBoardSetup setup);

  bool heard_all_notes_off() const { return all_notes_off_; }
  // Once the audio server has died, nothing else reads them.
  std::string unread_bytes() const { return terminal_.read(); }

 private:
  void receive(std::uint8_t byte);
  void process(const JackBlock& block);

  JackBoardSetup setup_;
  Patch patch_;
  Bytes memory_;
  firmware::Device device_;
  PseudoTerminal terminal_;
  std::uint32_t frame_ = 0;
  double wire_free_frame_ = 0;
  // From the next block on.
  std::deque<float> tap_;
  std::deque<float> delayed_;
  std::uint8_t last_byte_ = 0;
  std::atomic<bool> all_notes_off_ = false;
  std::optional<JackClient> client_;
};

}  // namespace fuelle
