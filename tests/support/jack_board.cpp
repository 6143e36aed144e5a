#include "support/jack_board.h"

#include <algorithm>
#include <array>

#include "support/banks.h"

namespace fuelle {

JackBoard::JackBoard(const Path& port, JackBoardSetup setup)
    : setup_(std::move(setup)),
      patch_(bandoneon_patch(encode_bank(plain_bank()))),
      memory_(patch_.memory_bytes(48000)),
      terminal_(port),
      delayed_(static_cast<std::size_t>(setup_.delay_frames)) {
  synth::Arena arena(memory_);
  device_.start({patch_.engine, patch_.setup(48000), jack_block_frames, setup_.build.c_str()},
                arena);
  client_.emplace("board", 2, 3, [this](const JackBlock& block) { process(block); });
}

// A pseudo-terminal delivers at once, so the byte is put on a wire of 31250 baud from this block
// on.
void JackBoard::receive(std::uint8_t byte) {
  constexpr double bit_frames = 48000 / 31250.0;
  const double start = std::max<double>(wire_free_frame_, frame_) - frame_;
  wire_free_frame_ = frame_ + start + 10 * bit_frames;
  tap_.resize(std::max(tap_.size(), static_cast<std::size_t>(start + 11 * bit_frames)));
  // A start bit, then eight from the lowest. Current flows for a 0.
  const unsigned bits = 0x200U | static_cast<unsigned>(byte) << 1;
  for (auto frame = static_cast<std::size_t>(std::ceil(start));
       static_cast<double>(frame) < start + 10 * bit_frames; ++frame) {
    tap_[frame] =
        (bits >> static_cast<int>((static_cast<double>(frame) - start) / bit_frames) & 1) == 0
            ? 0.3F
            : 0;
  }
  device_.receive(byte, static_cast<std::uint32_t>(std::lround(wire_free_frame_)));
  all_notes_off_ =
      all_notes_off_ || (last_byte_ == 0xB0 && byte == synth::controllers::all_notes_off);
  last_byte_ = byte;
}

void JackBoard::process(const JackBlock& block) {
  for (const char byte : terminal_.read()) {
    receive(static_cast<std::uint8_t>(byte));
  }
  std::array<float, jack_block_frames> left{};
  std::array<float, jack_block_frames> right{};
  device_.render({nullptr, left.data(), right.data(), jack_block_frames});
  std::string replies;
  for (std::uint8_t byte = 0; device_.next_output(byte);) {
    replies += static_cast<char>(byte);
  }
  terminal_.write(replies);

  frame_ += jack_block_frames;
  const auto is_due = [&](int blocks) {
    return blocks > 0 && frame_ / jack_block_frames % static_cast<unsigned>(blocks) == 0;
  };
  tap_.resize(std::max<std::size_t>(tap_.size(), jack_block_frames));
  for (std::size_t frame = 0; frame < jack_block_frames; ++frame) {
    delayed_.push_back(is_due(setup_.board_gap_blocks) ? 0 : (left[frame] + right[frame]) / 2);
    if (!is_due(setup_.interface_gap_blocks)) {
      block.outputs[0][frame] = delayed_.front();
      block.outputs[1][frame] = block.inputs[1][frame];
      block.outputs[2][frame] = tap_.front();
    }
    delayed_.pop_front();
    tap_.pop_front();
  }
}

}  // namespace fuelle
