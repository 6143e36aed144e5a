#include "fuelle/analysis/capture/key_sounds.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/capture/take_list.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {
namespace {

KeySound read_key_sound(const TakeFile& file) {
  const Sound whole = mean_of_channels(read_audio(file.audio));
  const double peak = peak_level(whole.samples);
  const auto onset = std::ranges::find_if(
      whole.samples, [&](float sample) { return std::abs(sample) > peak / 20; });
  if (onset == whole.samples.end()) {
    throw InputError("{}: this key sound is silent; replace or remove it",
                     display_name(file.audio));
  }
  const double onset_s = static_cast<double>(onset - whole.samples.begin()) / whole.rate_hz;
  KeySound key{.sound = copy_of(whole.view().during({onset_s - 0.001, onset_s + 0.5}))};
  const std::size_t fade = key.sound.samples.size() / 10;
  for (std::size_t left = 0; left < fade; ++left) {
    key.sound.samples.rbegin()[static_cast<std::ptrdiff_t>(left)] *=
        static_cast<float>(left) / static_cast<float>(fade);
  }
  for (const std::string& word : words(lower_case(file.source), " _-./0123456789")) {
    key.on_release = key.on_release || word == "release" || word == "up" || word == "off";
  }
  return key;
}

}  // namespace

std::vector<KeySound> read_key_sounds(const Path& folder) {
  const std::vector<TakeFile> files = find_takes(folder).takes;
  if (files.size() > synth::max_key_sounds) {
    throw InputError("{}: a bank holds {} key sounds at most, not {}", display_name(folder),
                     synth::max_key_sounds, files.size());
  }
  std::vector<KeySound> keys;
  double peak = 0;
  for (const TakeFile& file : files) {
    peak = std::max(peak, peak_level(keys.emplace_back(read_key_sound(file)).sound.samples));
  }
  // The loudest peaks 6 dB under the loudest reed's RMS.
  const auto gain = static_cast<float>(0.5 / peak);
  for (KeySound& key : keys) {
    for (float& sample : key.sound.samples) {
      sample *= gain;
    }
  }
  return keys;
}

}  // namespace fuelle
