#include "options.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/notes.h"

namespace fuelle {
namespace {

std::vector<int> note_numbers(const std::vector<std::string>& names) {
  std::vector<int> numbers;
  for (const std::string& name : names) {
    const std::optional<int> note = parse_note(name);
    if (!note) {
      throw InputError("\"{}\" is no note; write one such as F#3 or 54", name);
    }
    numbers.push_back(*note);
  }
  return numbers;
}

// Adds an option by the type of its value.
struct OptionAdder {
  CLI::App& command;
  const Option& option;

  template <typename Value>
  CLI::Option* operator()(Value* value) const {
    return command.add_option(option.flag, *value, option.help)->capture_default_str();
  }
  template <typename Value>
  CLI::Option* operator()(std::optional<Value>* value) const {
    return command.add_option(option.flag, *value, option.help);
  }
  CLI::Option* operator()(bool* value) const {
    return command.add_flag(option.flag + (*value ? "{false}" : ""), *value, option.help);
  }
  CLI::Option* operator()(NoteList* value) const {
    const auto set = [value](const std::vector<std::string>& names) {
      value->numbers = note_numbers(names);
    };
    return command.add_option_function<std::vector<std::string>>(option.flag, set, option.help)
        ->delimiter(',');
  }
};

CLI::Validator within(Bounds bounds, const Option& option) {
  const bool is_whole = std::holds_alternative<int*>(option.value) ||
                        std::holds_alternative<std::optional<int>*>(option.value);
  return is_whole ? CLI::Range(static_cast<int>(bounds.low), static_cast<int>(bounds.high))
                  : CLI::Range(bounds.low, bounds.high);
}

}  // namespace

void add_options(CLI::App& command, const std::vector<Option>& options) {
  for (const Option& option : options) {
    CLI::Option* added = std::visit(OptionAdder{command, option}, option.value);
    if (option.bounds) {
      added->check(within(*option.bounds, option));
    }
    if (!option.choices.empty()) {
      added->check(CLI::IsMember(option.choices));
    }
  }
  for (const Option& option : options) {
    if (const auto needed = std::ranges::find(options, option.needs, &Option::key);
        needed != options.end()) {
      command.get_option(option.flag)->needs(needed->flag);
    }
  }
}

}  // namespace fuelle
