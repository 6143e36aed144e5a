#include "fuelle/analysis/io/options.h"

namespace fuelle {
namespace {

// Reads an option that is present, by the type of its value.
struct OptionReader {
  Fields& fields;
  const Option& option;

  Bounds bounds() const { return option.bounds.value_or(Bounds()); }

  void operator()(bool* value) const { *value = fields.flag(option.key, *value); }
  void operator()(int* value) const { *value = fields.whole(option.key, *value, bounds()); }
  void operator()(double* value) const { *value = fields.number(option.key, *value, bounds()); }
  void operator()(std::optional<int>* value) const { (*this)(&value->emplace()); }
  void operator()(std::optional<double>* value) const { (*this)(&value->emplace()); }
  void operator()(std::optional<Path>* value) const { *value = fields.path(option.key); }
  void operator()(NoteList* value) const { value->numbers = fields.notes(option.key); }
  void operator()(std::string* value) const {
    *value = option.choices.empty() ? fields.required_text(option.key)
                                    : option.choices[fields.choice(option.key, option.choices)];
  }
};

// Null for an option with no default.
struct DefaultAsJson {
  template <typename Value>
  Json operator()(Value* value) const {
    return *value;
  }
  template <typename Value>
  Json operator()(std::optional<Value>* /*value*/) const {
    return {};
  }
  Json operator()(NoteList* /*value*/) const { return {}; }
  Json operator()(std::string* value) const { return value->empty() ? Json() : Json(*value); }
};

}  // namespace

void read_options(Fields& fields, const std::vector<Option>& options) {
  for (const Option& option : options) {
    if (fields.find(option.key) == nullptr) {
      continue;
    }
    std::visit(OptionReader{fields, option}, option.value);
    if (!option.needs.empty() && fields.find(option.needs) == nullptr) {
      fields.refuse_missing(option.needs);
    }
  }
}

Json describe_options(const std::vector<Option>& options) {
  Json list = Json::array();
  for (const Option& option : options) {
    list.push_back({{"key", option.key},
                    {"flag", option.flag},
                    {"help", option.help},
                    {"choices", option.choices},
                    {"default", std::visit(DefaultAsJson(), option.value)}});
  }
  return list;
}

}  // namespace fuelle
