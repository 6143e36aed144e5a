#include "fuelle/analysis/base/error.h"
#include "fuelle/emulator/sam3x/outputs.h"

namespace fuelle::emulator::sam3x {
namespace {

enum I2sRegister : std::uint32_t {
  ssc_cr = 0x40004000,
  ssc_cmr = 0x40004004,
  ssc_tcmr = 0x40004018,
  ssc_tfmr = 0x4000401C,
  ssc_thr = 0x40004024,
  dmac_en = 0x400C4004,
  dmac_ebcier = 0x400C4018,
  dmac_ebcisr = 0x400C4024,
  dmac_cher = 0x400C4028,
  dmac_saddr = 0x400C403C,
  dmac_dscr = 0x400C4044,
  dmac_ctrlb = 0x400C404C,
  dmac_cfg = 0x400C4050,
};

constexpr std::size_t ssc_id = 26;
constexpr std::uint32_t memory_to_fixed_register = 1 << 21 | 2 << 28;

}  // namespace

bool I2sOutput::owns(std::uint32_t address) const {
  return address - ssc_cr < 0x200 || address - 0x400C4000 < 0x200;
}

std::uint32_t I2sOutput::read(std::uint32_t address) {
  switch (address) {
    case dmac_ebcisr:
      return std::exchange(events_, 0);
    case dmac_saddr:
      return source_;
    default:
      refuse_read(address);
  }
}

void I2sOutput::write(std::uint32_t address, std::uint32_t value) {
  const bool is_ssc = address < dmac_en;
  system_.require_clock(is_ssc ? ssc_id : id(), is_ssc ? "SSC" : "DMAC");
  switch (address) {
    case ssc_cr:
      if ((value & bit(8)) != 0) {
        start();
      }
      break;
    case dmac_ebcier:
      mask_ |= value;
      break;
    case ssc_cmr:
    case ssc_tcmr:
    case ssc_tfmr:
    case dmac_en:
    case dmac_cher:
    case dmac_dscr:
    case dmac_ctrlb:
    case dmac_cfg:
      held_[address] = value;
      break;
    default:
      refuse_write(address, value);
  }
}

void I2sOutput::start() {
  const std::uint32_t clock = held_[ssc_tcmr];
  const std::uint32_t frame = held_[ssc_tfmr];
  const std::uint32_t clocks_per_frame = 2 * ((clock >> 24) + 1);
  // Its own clock, running on; data one clock after word select falls; two words of 16 bits,
  // highest bit first; word select low for half of the frame.
  const bool is_i2s = (clock & 0x00FF0FFF) == 0x010404 && (frame & 0x00700F9F) == 0x10018F &&
                      2 * ((frame >> 16 & 0xF) + 16 * (frame >> 28) + 1) == clocks_per_frame;
  if (!is_i2s || (held_[ssc_cmr] & 0xFFF) == 0 ||
      !pins_.routes(bit(14) | bit(15) | bit(16), true)) {
    throw RigError("the SSC and its pins are not set up as a 16-bit I2S master");
  }
  const bool paced_by_ssc = (held_[dmac_cfg] & 0x120F0) == (3 << 4 | bit(13));
  if ((held_[dmac_en] & held_[dmac_cher] & 1) == 0 || !paced_by_ssc ||
      held_[dmac_ctrlb] != memory_to_fixed_register) {
    throw RigError("channel 0 of the DMAC is not set up to feed the SSC from a list of buffers");
  }
  cycles_per_frame_ = 2 * (held_[ssc_cmr] & 0xFFF) * clocks_per_frame;
  fetch_descriptor();
}

void I2sOutput::fetch_descriptor() {
  constexpr std::uint32_t halfwords = 1 << 24 | 1 << 28;
  const std::uint32_t descriptor = held_[dmac_dscr];
  const auto word = [&](std::uint32_t index) { return cpu_.word_at(descriptor + 4 * index); };
  source_ = word(0);
  buffer_samples_ = word(2) & 0xFFFF;
  samples_left_ = buffer_samples_;
  held_[dmac_dscr] = word(4);
  if (word(1) != ssc_thr || (word(2) & 0x33000000) != halfwords ||
      word(3) != memory_to_fixed_register || buffer_samples_ < 2) {
    throw RigError("the DMA descriptor at {:#010x} does not send 16-bit samples to the SSC",
                   descriptor);
  }
}

float I2sOutput::take_sample() {
  const auto sample = static_cast<std::int16_t>(cpu_.word_at(source_));
  source_ += 2;
  if (--samples_left_ == 0) {
    events_ |= bit(0);
    fetch_descriptor();
  }
  return static_cast<float>(sample) / 32768;
}

}  // namespace fuelle::emulator::sam3x
