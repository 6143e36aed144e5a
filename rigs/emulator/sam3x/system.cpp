#include "fuelle/emulator/sam3x/system.h"

#include "fuelle/analysis/base/error.h"

namespace fuelle::emulator::sam3x {
namespace {

enum SystemRegister : std::uint32_t {
  pmc_pcer0 = 0x400E0610,
  ckgr_mor = 0x400E0620,
  ckgr_pllar = 0x400E0628,
  pmc_mckr = 0x400E0630,
  pmc_sr = 0x400E0668,
  pmc_pcer1 = 0x400E0700,
  efc0_fmr = 0x400E0A00,
  efc1_fmr = 0x400E0C00,
  rstc_cr = 0x400E1A00,
  wdt_mr = 0x400E1A54,
  dwt_ctrl = 0xE0001000,
  dwt_cyccnt = 0xE0001004,
  nvic_iser0 = 0xE000E100,
  nvic_iser1 = 0xE000E104,
  scb_vtor = 0xE000ED08,
  demcr = 0xE000EDFC,
};

constexpr double crystal_hz = 12e6;
constexpr double rc_hz = 4e6;
constexpr double slow_hz = 32768;

}  // namespace

void refuse_read(std::uint32_t address) {
  throw RigError("it read the register {:#010x}, which is not modelled", address);
}

void refuse_write(std::uint32_t address, std::uint32_t value) {
  throw RigError("it wrote {:#x} to the register {:#010x}, which is not modelled", value, address);
}

std::uint32_t System::read(std::uint32_t address) {
  switch (address) {
    case ckgr_mor:
      return oscillator_;
    case pmc_mckr:
      return master_;
    case pmc_sr:
      // Whatever has been asked for is ready at once.
      return (oscillator_ & bit(0)) | ((pll_ >> 16 & 0x7FF) != 0 ? bit(1) : 0) | bit(3) | bit(16);
    case demcr:
      return debug_control_;
    case dwt_ctrl:
      return cycle_control_;
    case dwt_cyccnt:
      return (debug_control_ & bit(24)) != 0 && (cycle_control_ & bit(0)) != 0
                 ? static_cast<std::uint32_t>(static_cast<std::uint64_t>(cpu_.busy().high))
                 : 0;
    default:
      refuse_read(address);
  }
}

void System::write(std::uint32_t address, std::uint32_t value) {
  constexpr std::uint32_t oscillator_key = 0x37;
  switch (address) {
    case pmc_pcer0:
    case pmc_pcer1:
      clocks_ |= std::uint64_t{value} << (address == pmc_pcer1 ? 32 : 0);
      break;
    case nvic_iser0:
    case nvic_iser1:
      interrupts_ |= std::uint64_t{value} << (address == nvic_iser1 ? 32 : 0);
      break;
    case ckgr_mor:
      oscillator_ = (value >> 16 & 0xFF) == oscillator_key ? value & 0xFF00FFFF : oscillator_;
      break;
    case ckgr_pllar:
      pll_ = value;
      break;
    case pmc_mckr:
      choose_master_clock(value);
      break;
    case efc0_fmr:
    case efc1_fmr:
      wait_states_.at(address == efc1_fmr ? 1 : 0) = value >> 8 & 0xF;
      cpu_.set_flash_wait_states(static_cast<int>(wait_states_[0]));
      break;
    case wdt_mr:
      watchdog_runs_ = (value & bit(15)) == 0;
      break;
    case scb_vtor:
      vector_table_ = value;
      break;
    case demcr:
      debug_control_ = value;
      break;
    case dwt_ctrl:
      cycle_control_ = value;
      break;
    case rstc_cr:
      throw RigError("it reset the chip");
    default:
      refuse_write(address, value);
  }
}

void System::choose_master_clock(std::uint32_t value) {
  master_ = value;
  // Flash answers in about 55 ns, and 84 MHz is the chip's limit.
  const std::uint32_t wait_states = std::min(wait_states_[0], wait_states_[1]);
  if (master_hz() <= 0 || master_hz() > std::min(18e6 * (wait_states + 1), 84e6)) {
    throw RigError(
        "it set the clock to {:g} MHz with {} flash wait states, at which the chip would not run",
        master_hz() / 1e6, wait_states);
  }
}

double System::master_hz() const {
  const double main_hz = (oscillator_ & bit(24)) != 0 ? crystal_hz : rc_hz;
  const std::uint32_t divider = pll_ & 0xFF;
  const double pll_hz = divider != 0 ? main_hz * ((pll_ >> 16 & 0x7FF) + 1) / divider : 0;
  const std::uint32_t prescaler = master_ >> 4 & 7;
  return std::array{slow_hz, main_hz, pll_hz, 0.0}.at(master_ & 3) /
         (prescaler == 7 ? 3 : bit(prescaler));
}

void System::require_clock(std::size_t peripheral, const char* name) const {
  if (!clocks_[peripheral]) {
    throw RigError("it used the {} without turning its clock on", name);
  }
}

std::uint32_t System::handler_of(std::size_t peripheral) const {
  constexpr std::size_t core_exceptions = 16;
  return cpu_.word_at(vector_table_ + 4 * static_cast<std::uint32_t>(core_exceptions + peripheral));
}

void System::check_watchdog() const {
  constexpr double watchdog_s = 16;
  if (watchdog_runs_ && cpu_.now() > watchdog_s * master_hz()) {
    throw RigError("the watchdog reset the board, since the firmware did not turn it off");
  }
}

}  // namespace fuelle::emulator::sam3x
