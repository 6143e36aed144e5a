#include "fuelle/analysis/io/scala.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/synth/pitch/tuning.h"

namespace fuelle {
namespace {

using synth::pitch::max_scale_steps;
constexpr double widest_semitones = 500;

// The lines that are not comments.
class ScalaLines {
 public:
  ScalaLines(std::string_view text, std::string source) : rest_(text), source_(std::move(source)) {}

  // Empty at the end.
  std::optional<std::string> next(bool may_be_blank = false) {
    while (!rest_.empty()) {
      const std::string_view line = trimmed(rest_.substr(0, rest_.find('\n')));
      rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size() - 1) + 1);
      ++number_;
      if (!line.starts_with('!') && (may_be_blank || !line.empty())) {
        return std::string(line);
      }
    }
    return std::nullopt;
  }

  std::string required(std::string_view meaning) {
    std::optional<std::string> line = next();
    if (!line) {
      throw InputError("{}: it ends where {} should be; add the missing lines", source_, meaning);
    }
    return *line;
  }

  // Anything may follow the first word.
  double number(const std::string& line, std::string_view meaning, double low, double high,
                bool whole = true) const {
    const std::vector<std::string> parts = words(line, " \t!;");
    const std::optional<double> value = parts.empty() ? std::nullopt : parse_number(parts[0]);
    if (!value || *value < low || *value > high || (whole && *value != std::round(*value))) {
      refuse(line, fmt::format("{}, a {}number from {:g} to {:g}", meaning, whole ? "whole " : "",
                               low, high));
    }
    return *value;
  }

  int whole(std::string_view meaning, int low, int high) {
    return static_cast<int>(number(required(meaning), meaning, low, high));
  }

  [[noreturn]] void refuse(const std::string& line, std::string_view wanted) const {
    throw InputError("{}:{}: \"{}\" should be {}", source_, number_,
                     decode_text(line.substr(0, 40)), wanted);
  }

 private:
  std::string_view rest_;
  std::string source_;
  int number_ = 0;
};

// Cents have a decimal mark, and anything else is a ratio.
double parse_scala_pitch(const std::string& line, const ScalaLines& lines) {
  const std::size_t slash = line.find('/');
  const std::vector<std::string> parts = words(line, " \t!;/");
  if (!parts.empty() && parts[0].find_first_of(".,") != std::string::npos) {
    return lines.number(parts[0], "a pitch in cents", -100 * widest_semitones,
                        100 * widest_semitones, false) /
           100;
  }
  const bool has_divisor = parts.size() > 1 && slash != std::string::npos &&
                           trimmed(std::string_view(line).substr(0, slash)) == parts[0];
  const double ratio = parts.empty() ? 0
                                     : parse_number(parts[0]).value_or(0) /
                                           (has_divisor ? parse_number(parts[1]).value_or(0) : 1);
  if (!(std::abs(cents_between(1, ratio)) < 100 * widest_semitones) ||
      trimmed(line).ends_with('/')) {
    lines.refuse(line, "a pitch, such as 701.955 or 3/2");
  }
  return cents_between(1, ratio) / 100;
}

int floor_divide(int value, int divisor) {
  return (value - (value % divisor + divisor) % divisor) / divisor;
}

double semitones_of(const ScalaScale& scale, int degree) {
  const auto count = static_cast<int>(scale.size());
  const int periods = floor_divide(degree, count);
  const int within = degree - periods * count;
  return periods * scale.back() + (within > 0 ? scale[static_cast<std::size_t>(within - 1)] : 0);
}

// Above the middle key's degree 0.
std::optional<double> semitones_of_key(const ScalaScale& scale, const KeyboardMap& map, int key) {
  if (map.degrees.empty()) {
    return semitones_of(scale, key - map.middle_key);
  }
  const auto size = static_cast<int>(map.degrees.size());
  const int rounds = floor_divide(key - map.middle_key, size);
  const std::optional<int> degree =
      map.degrees[static_cast<std::size_t>(key - map.middle_key - rounds * size)];
  const double period =
      map.period_degrees > 0 ? semitones_of(scale, map.period_degrees) : scale.back();
  return degree ? std::optional(rounds * period + semitones_of(scale, *degree)) : std::nullopt;
}

// Frets need them in order, within one period, and distinct.
std::vector<float> rising_steps(ScalaScale scale) {
  const double period = scale.back();
  for (double& step : scale) {
    step -= period * std::floor(step / period);
  }
  std::ranges::sort(scale);
  std::vector<float> steps;
  constexpr float least = synth::pitch::smallest_scale_step;
  for (const double step : scale) {
    if (step > (steps.empty() ? 0 : steps.back()) + least && step < period - least) {
      steps.push_back(static_cast<float>(step));
    }
  }
  steps.push_back(static_cast<float>(period));
  return steps;
}

std::vector<std::string> built_in_scales() {
  return {std::begin(synth::pitch::scale_names), std::end(synth::pitch::scale_names)};
}

ScalaScale scale_from(const Path& name) {
  const std::vector<std::string> names = built_in_scales();
  if (const auto found = std::ranges::find(names, lower_case(name.string()));
      found != names.end()) {
    const synth::Span<const float> steps =
        synth::pitch::built_in_steps(static_cast<std::size_t>(found - names.begin()));
    return {steps.begin(), steps.end()};
  }
  if (std::error_code ignored; !name.has_extension() && !std::filesystem::exists(name, ignored)) {
    throw InputError("{} is neither a .scl file nor a built-in scale; {}", display_name(name),
                     suggestion(name.filename().string(), names));
  }
  return parse_scala_scale(read_text(name, megabyte), display_name(name));
}

}  // namespace

bool is_built_in_scale(const std::string& name) {
  return std::ranges::count(built_in_scales(), lower_case(name)) > 0;
}

ScalaScale parse_scala_scale(std::string_view text, const std::string& source) {
  ScalaLines lines(text, source);
  // The description may be blank or missing, and titles may have been added over it.
  lines.next(true);
  std::string line = lines.required("the number of notes");
  const auto is_words = [](const std::string& one) {
    return !parse_number(words(one + " x", " \t!;").front());
  };
  while (is_words(line)) {
    line = lines.required("the number of notes");
  }
  ScalaScale scale(
      static_cast<std::size_t>(lines.number(line, "the number of notes", 1, max_scale_steps)));
  for (double& step : scale) {
    line = lines.required(fmt::format("each of its {} notes", scale.size()));
    step = parse_scala_pitch(line, lines);
  }
  if (scale.back() < 0.01) {
    lines.refuse(line, "the period, at least a cent above the root");
  }
  return scale;
}

KeyboardMap parse_keyboard_map(std::string_view text, const std::string& source) {
  ScalaLines lines(text, source);
  KeyboardMap map;
  map.degrees.resize(
      static_cast<std::size_t>(lines.whole("the size of the map", 0, max_scale_steps)));
  map.first_key = lines.whole("the first key", 0, 127);
  map.last_key = lines.whole("the last key", 0, 127);
  map.middle_key = lines.whole("the middle key", -256, 256);
  map.reference_key = lines.whole("the reference key", -256, 256);
  map.reference_hz = lines.number(lines.required("the reference frequency"),
                                  "the reference frequency", 0.01, 30000, false);
  map.period_degrees = lines.whole("the degree of the octave", 0, 10 * max_scale_steps);
  // Keys that are left out at the end play nothing.
  for (std::optional<int>& degree : map.degrees) {
    if (const std::optional<std::string> line = lines.next();
        line && !lower_case(*line).starts_with('x')) {
      degree = static_cast<int>(lines.number(*line, "x or a degree", -10000, 10000));
    }
  }
  if (!semitones_of_key({12}, map, map.reference_key)) {
    throw InputError("{}: its reference key, {}, is not mapped; choose one that is", source,
                     map.reference_key);
  }
  return map;
}

Bytes encode_tuning(const ScalaScale& scale, const KeyboardMap& map) {
  using synth::pitch::unmapped_key;
  const double root =
      note_from_hz(map.reference_hz) - semitones_of_key(scale, map, map.reference_key).value_or(0);
  synth::pitch::StoredTuning tuning{};
  std::ranges::copy(synth::pitch::tuning_magic, tuning.magic);
  for (int key = 0; key < synth::midi_notes; ++key) {
    const std::optional<double> semitones = key >= map.first_key && key <= map.last_key
                                                ? semitones_of_key(scale, map, key)
                                                : std::nullopt;
    tuning.key_pitches[key] = semitones && std::abs(root + *semitones) < widest_semitones
                                  ? static_cast<float>(root + *semitones)
                                  : unmapped_key;
  }
  // Near middle C, where floats are at their best for the pitches that are played.
  tuning.root = static_cast<float>(60 + std::remainder(root - 60, scale.back()));
  const std::vector<float> steps = rising_steps(scale);
  tuning.step_count = static_cast<std::uint32_t>(steps.size());
  std::ranges::copy(steps, tuning.steps);
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(&tuning);
  return {bytes, bytes + sizeof tuning};
}

Bytes read_tuning(const std::optional<Path>& scale, const std::optional<Path>& map) {
  return encode_tuning(
      scale_from(scale.value_or("chromatic")),
      map ? parse_keyboard_map(read_text(*map, megabyte), display_name(*map)) : KeyboardMap());
}

}  // namespace fuelle
