#include "fuelle/analysis/base/sound.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace fuelle {

std::size_t SoundView::frame_at(double time_s) const {
  const double frame = std::round(time_s * rate_hz);
  return frame > 0 ? static_cast<std::size_t>(std::min(frame, static_cast<double>(samples.size())))
                   : 0;
}

SoundView SoundView::during(TimeSpan span) const {
  const std::size_t first = frame_at(span.start_s);
  return {samples.subspan(first, std::max(frame_at(span.end_s), first) - first), rate_hz};
}

Sound copy_of(SoundView sound) {
  return {{sound.samples.begin(), sound.samples.end()}, sound.rate_hz};
}

Sound mean_of_channels(const Audio& audio) {
  Sound sound{std::vector<float>(audio.frames()), audio.rate_hz};
  const float share = 1 / static_cast<float>(audio.channels.size());
  for (const std::vector<float>& channel : audio.channels) {
    for (std::size_t frame = 0; frame < channel.size(); ++frame) {
      sound.samples[frame] += share * channel[frame];
    }
  }
  return sound;
}

void append(Audio& audio, const Audio& more) {
  audio.channels.resize(more.channels.size());
  for (std::size_t index = 0; index < more.channels.size(); ++index) {
    std::vector<float>& channel = audio.channels[index];
    channel.insert(channel.end(), more.channels[index].begin(), more.channels[index].end());
  }
}

double mean_power(std::span<const float> samples) {
  const double energy = std::transform_reduce(samples.begin(), samples.end(), 0.0, std::plus(),
                                              [](double sample) { return sample * sample; });
  return samples.empty() ? 0 : energy / static_cast<double>(samples.size());
}

double peak_level(std::span<const float> samples) {
  return std::transform_reduce(
      samples.begin(), samples.end(), 0.0F, [](float a, float b) { return std::max(a, b); },
      [](float sample) { return std::abs(sample); });
}

std::vector<double> power_envelope(std::span<const float> samples, std::size_t step_frames) {
  std::vector<double> powers(samples.size() / step_frames);
  for (std::size_t step = 0; step < powers.size(); ++step) {
    powers[step] = mean_power(samples.subspan(step * step_frames, step_frames));
  }
  return powers;
}

std::size_t count_clipped(std::span<const float> samples) {
  const double peak = peak_level(samples);
  // A smooth crest also lingers near the peak, but it does not arrive there with a jump.
  const double flat = peak * (1 - 2e-3);
  const double jump = peak * 4e-3;
  constexpr std::size_t shortest_top = 3;
  std::size_t clipped = 0;
  for (std::size_t first = 2; first < samples.size(); ++first) {
    std::size_t end = first;
    while (end < samples.size() && std::abs(samples[end]) > flat &&
           samples[end] * samples[first] > 0) {
      ++end;
    }
    const bool abrupt = std::abs(samples[first] - samples[first - 2]) > 4 * jump;
    clipped += end - first >= shortest_top && abrupt && peak > 0.01 ? end - first : 0;
    first = end;
  }
  // One such crest may be chance.
  return clipped >= 3 * shortest_top ? clipped : 0;
}

}  // namespace fuelle
