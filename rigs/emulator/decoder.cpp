#include "fuelle/emulator/decoder.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string_view>

#include <capstone/capstone.h>

namespace fuelle::emulator {
namespace {

constexpr std::size_t first_float_register = 16;

Registers registers_of(int name) {
  const auto halves = [](int first, int count) {
    return Registers((1U << count) - 1)
           << (first_float_register + static_cast<std::size_t>(first * count));
  };
  if (name >= ARM_REG_S0 && name <= ARM_REG_S31) {
    return halves(name - ARM_REG_S0, 1);
  }
  if (name >= ARM_REG_D0 && name <= ARM_REG_D31) {
    return halves(name - ARM_REG_D0, 2);
  }
  if (name >= ARM_REG_Q0 && name <= ARM_REG_Q15) {
    return halves(name - ARM_REG_Q0, 4);
  }
  if (name >= ARM_REG_R0 && name <= ARM_REG_R12) {
    return Registers(1) << static_cast<std::size_t>(name - ARM_REG_R0);
  }
  return name == ARM_REG_LR ? Registers(1 << 14) : Registers();
}

// One instruction, as Capstone gives it.
class Reading {
 public:
  explicit Reading(const cs_insn& raw)
      : name_(raw.mnemonic), operands_(raw.detail->arm.operands, raw.detail->arm.op_count) {}

  Instruction instruction() const {
    Instruction found;
    if (is({"ldm", "stm", "push", "pop", "vldm", "vstm", "vpush", "vpop", "ldrd", "strd"})) {
      const int listed = register_count() - (is({"ldm", "stm", "vldm", "vstm"}) ? 1 : 0);
      found.memory_accesses = listed * (has(ARM_REG_D0, ARM_REG_D31) ? 2 : 1);
      found.work = Work::listed_register;
      found.times = found.memory_accesses + 1;
    } else if (is({"ldr", "vldr", "tbb", "tbh", "pld", "str", "vstr"})) {
      found.memory_accesses = 1;
      found.work = is_store() ? Work::store : Work::load;
    } else if (is({"vld", "vst"})) {
      found.memory_accesses = 1;
      found.work = Work::vector_memory;
      found.times = register_count();
    } else if (is({"v"})) {
      found.work = float_work();
      const bool is_wide = found.work >= Work::vector_multiply && found.work != Work::vector_plain;
      found.times = is_wide && has(ARM_REG_Q0, ARM_REG_Q15) ? 2 : 1;
    } else {
      found.work = integer_work();
    }
    found.branches = (is({"b", "cb", "tb"}) && !is({"bic", "bf", "bkpt"})) ||
                     (!is_store() && has(ARM_REG_PC, ARM_REG_PC));
    found.governs = is({"it"}) ? name_.size() - 1 : 0;
    add_operands(found);
    return found;
  }

 private:
  bool is(std::initializer_list<std::string_view> starts) const {
    return std::ranges::any_of(starts,
                               [&](std::string_view start) { return name_.starts_with(start); });
  }
  bool is_of(std::string_view type) const { return name_.find(type) != std::string_view::npos; }
  bool is_store() const { return is({"st", "vst", "push", "vpush"}); }
  bool accumulates() const {
    return is({"vmla", "vmls", "vnml", "vfm", "vfnm", "smlal", "umlal", "movt", "bfi"});
  }

  bool has(int lowest, int highest) const {
    return std::ranges::any_of(operands_, [&](const cs_arm_op& operand) {
      return operand.type == ARM_OP_REG && operand.reg >= lowest && operand.reg <= highest;
    });
  }

  int register_count() const {
    return static_cast<int>(std::ranges::count(operands_, ARM_OP_REG, &cs_arm_op::type));
  }

  Work integer_work() const {
    if (is({"smlal", "umlal"})) {
      return Work::long_multiply_add;
    }
    if (is({"smull", "umull"})) {
      return Work::long_multiply;
    }
    if (is({"mla", "mls", "smla", "smmla"})) {
      return Work::multiply_add;
    }
    if (is({"mul", "smul", "smmul"})) {
      return Work::multiply;
    }
    return is({"sdiv", "udiv"}) ? Work::divide : Work::plain;
  }

  Work vector_work() const {
    if (!is_of(".f32") || is({"vmov", "vdup", "vext"})) {
      return accumulates() || is({"vmul", "vqdmul", "vqrdmul"}) ? Work::vector_multiply
                                                                : Work::vector_plain;
    }
    return accumulates() || is({"vrecps", "vrsqrts"}) ? Work::vector_multiply_add
                                                      : Work::vector_float;
  }

  Work float_work() const {
    const bool to_core = operands_[0].type == ARM_OP_REG &&
                         (registers_of(operands_[0].reg) >> first_float_register).none();
    if (is({"vmrs"}) || to_core) {
      return Work::float_to_core;
    }
    const bool is_double = is_of(".f64");
    if (!is_double && !has(ARM_REG_S0, ARM_REG_S31)) {
      return vector_work();
    }
    if (is({"vmov", "vabs", "vneg", "vsel"})) {
      return Work::float_move;
    }
    if (is({"vdiv", "vsqrt"})) {
      return is_double ? Work::double_divide : Work::float_divide;
    }
    if (is({"vcmp"})) {
      return Work::float_compare;
    }
    if (is_double) {
      return Work::double_arithmetic;
    }
    if (accumulates()) {
      return Work::float_multiply_add;
    }
    return is({"vmul", "vnmul"}) ? Work::float_multiply : Work::float_add;
  }

  // Capstone 4 does not say which operands a NEON instruction writes, so this goes by position.
  void add_operands(Instruction& found) const {
    const bool writes_none =
        is_store() || is({"cmp", "cmn", "tst", "teq", "vcmp", "cb", "bx", "blx"});
    const bool writes_all = found.memory_accesses > 0;
    const bool writes_two =
        found.work == Work::long_multiply || found.work == Work::long_multiply_add;
    std::size_t position = 0;
    for (const cs_arm_op& operand : operands_) {
      if (operand.type == ARM_OP_MEM) {
        found.addresses |= registers_of(operand.mem.base) | registers_of(operand.mem.index);
      } else if (operand.type == ARM_OP_REG) {
        const bool written = !writes_none && (writes_all || position < (writes_two ? 2 : 1));
        // The short forms leave out a first source that is also the result.
        const bool is_short_form =
            !writes_all && operands_.size() == 2 && !is({"v", "mov", "mvn", "sxt", "uxt"});
        const bool one_lane = operand.vector_index >= 0 || operand.neon_lane >= 0;
        found.writes |= written ? registers_of(operand.reg) : Registers();
        found.reads |= !written || accumulates() || is_short_form || one_lane
                           ? registers_of(operand.reg)
                           : Registers();
      }
      ++position;
    }
  }

  std::string_view name_;
  std::span<const cs_arm_op> operands_;
};

}  // namespace

std::vector<Instruction> decode(std::span<const std::uint8_t> code, std::uint32_t address) {
  csh capstone = 0;
  cs_open(CS_ARCH_ARM, CS_MODE_THUMB, &capstone);
  cs_option(capstone, CS_OPT_DETAIL, CS_OPT_ON);
  cs_insn* raw = cs_malloc(capstone);

  std::vector<Instruction> instructions;
  const std::uint8_t* next = code.data();
  std::uint64_t position = address;
  for (std::size_t left = code.size(); left >= 2;) {
    // Some instructions are known only to ARMv8's tables, and some only to the M profile's.
    const bool known = std::ranges::any_of(
        std::array{CS_MODE_THUMB, CS_MODE_V8, CS_MODE_MCLASS}, [&](cs_mode mode) {
          cs_option(capstone, CS_OPT_MODE, CS_MODE_THUMB | mode);
          return cs_disasm_iter(capstone, &next, &left, &position, raw);
        });
    if (!known) {
      // The processor will refuse it too.
      break;
    }
    instructions.push_back(Reading(*raw).instruction());
  }
  cs_free(raw, 1);
  cs_close(&capstone);
  return instructions;
}

}  // namespace fuelle::emulator
