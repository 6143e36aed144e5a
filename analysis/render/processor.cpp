#include "fuelle/analysis/render/processor.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/interrupt.h"

namespace fuelle {

EffectStream::EffectStream(const Patch& patch, double rate_hz, Score control)
    : renderer_(patch, rate_hz),
      engine_(renderer_.start()),
      rate_hz_(rate_hz),
      control_(std::move(control)) {}

Audio EffectStream::process(std::span<const float> input, const Progress& progress) {
  // What the engine sends is timed to within this.
  constexpr std::int64_t longest_step = 32;
  Audio audio{{std::vector<float>(input.size()), std::vector<float>(input.size())}, rate_hz_};
  for (std::size_t done = 0; done < input.size();) {
    std::int64_t frames = std::min(longest_step - frame_ % longest_step,
                                   static_cast<std::int64_t>(input.size() - done));
    for (; next_event_ < control_.events.size(); ++next_event_) {
      const ScoreEvent& event = control_.events[next_event_];
      if (const std::int64_t ahead = std::llround(event.time_s * rate_hz_) - frame_; ahead > 0) {
        frames = std::min(frames, ahead);
        break;
      }
      engine_.handle(event.message);
    }
    engine_.render({&input[done], &audio.channels[0][done], &audio.channels[1][done],
                    static_cast<std::uint32_t>(frames)});
    done += static_cast<std::size_t>(frames);
    frame_ += frames;
    if (frame_ % 65536 == 0) {
      progress("Processing", done, input.size());
      stop_if_requested();
    }
    for (MidiMessage message; engine_.next_message(message);) {
      sent_.add(static_cast<double>(frame_) / rate_hz_, message);
    }
  }
  return audio;
}

void require_input(const Patch& patch) {
  if (!patch.engine->has(synth::uses_input)) {
    throw InputError("the {} engine has no audio input; render a score with it",
                     patch.engine->name);
  }
}

}  // namespace fuelle
