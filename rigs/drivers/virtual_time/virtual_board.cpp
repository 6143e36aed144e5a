#include "fuelle/rigs/drivers/virtual_time/virtual_board.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/interrupt.h"
#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/rigs/drivers/virtual_time/output_stage.h"

namespace fuelle {
namespace {

// One life of a board, from its reset.
class Boot {
 public:
  Boot(const VirtualSetup& setup, std::unique_ptr<Processor> processor)
      : processor_(std::move(processor)),
        recorder_rate_hz_(setup.recorder_rate_hz),
        rate_hz_(processor_->rate_hz() * (1 + setup.faults.clock_ppm / 1e6)),
        wire_(setup.baud, rate_hz_, setup.faults, setup.seed),
        output_(rate_hz_, processor_->unplayed_frames(), setup.faults, setup.line, setup.seed),
        recorder_(rate_hz_, recorder_rate_hz_) {}

  void play(const Performance& performance, Recording& recording) {
    const double now_s = static_cast<double>(frame_) / rate_hz_;
    if (!performance.follows_on) {
      recorded_until_s_ = now_s;
      recorded_.clear();
      recorder_ = Resampler(rate_hz_, recorder_rate_hz_);
      output_.begin_performance();
    }
    for (const Transmission& transmission : performance.midi) {
      const double due_s = std::max(recorded_until_s_ + transmission.time_s, now_s);
      recording.arrivals_s.push_back(wire_.send(due_s, transmission.bytes) - recorded_until_s_);
    }
    recording.input_s = now_s - recorded_until_s_;
    // A block is captured before it is processed.
    std::vector<float> input = resample({performance.input, recorder_rate_hz_}, rate_hz_).samples;
    input.insert(input.begin(), static_cast<std::size_t>(processor_->block_frames()), 0);

    const auto frames =
        static_cast<std::size_t>(std::llround(performance.seconds * recorder_rate_hz_));
    recording.sound = {std::move(recorded_), recorder_rate_hz_};
    std::vector<float>& sound = recording.sound.samples;
    for (std::span<const float> rest = input; sound.size() < frames;) {
      stop_if_requested();
      recorder_.add(run_stretch(rest, recording), sound);
    }
    recorded_.assign(sound.begin() + static_cast<std::ptrdiff_t>(frames), sound.end());
    sound.resize(frames);
    recorded_until_s_ += recording.sound.view().seconds();
  }

 private:
  // Takes what it uses from the front of `input`.
  std::vector<float> run_stretch(std::span<const float>& input, Recording& recording) {
    const int block = processor_->block_frames();
    std::vector<float> samples(static_cast<std::size_t>((1023 / block + 1) * block));
    const std::size_t used = std::min(input.size(), samples.size());
    std::ranges::copy(input.first(used), samples.begin());
    input = input.subspan(used);
    frame_ += std::ssize(samples);
    processor_->run(wire_.take_until(frame_), samples, recording);
    output_.process(samples);
    return samples;
  }

  std::unique_ptr<Processor> processor_;
  double recorder_rate_hz_;
  double rate_hz_;
  VirtualWire wire_;
  OutputStage output_;
  Resampler recorder_;
  std::int64_t frame_ = 0;
  double recorded_until_s_ = 0;
  // From then on.
  std::vector<float> recorded_;
};

class VirtualBoard final : public Board {
 public:
  VirtualBoard(const VirtualSetup& setup, ProcessorMaker make_processor)
      : setup_(setup), make_processor_(std::move(make_processor)) {}

  BoardTraits traits() const override { return {.rate_hz = setup_.recorder_rate_hz}; }

  void load(const Program& program) override {
    if (program.patch.engine == nullptr) {
      throw InputError(
          "the job names no engine for the board to run; add \"engine\": \"bandoneon\"");
    }
    boot_ = std::make_unique<Boot>(setup_, make_processor_(program));
  }

  void play(const Performance& performance, Recording& recording) override {
    if (!boot_) {
      throw RigError("the board has no program loaded");
    }
    boot_->play(performance, recording);
  }

 private:
  VirtualSetup setup_;
  ProcessorMaker make_processor_;
  std::unique_ptr<Boot> boot_;
};

}  // namespace

VirtualSetup parse_virtual_setup(Fields& fields, double default_recorder_rate_hz,
                                 double default_baud) {
  return {.recorder_rate_hz = static_cast<double>(fields.whole(
              "recorder_rate_hz", static_cast<int>(default_recorder_rate_hz), {8000, 384000})),
          .baud = fields.number("baud", default_baud, {9600, 1e8}),
          .faults = parse_faults(fields.object("faults")),
          .line = parse_line(fields.object("line")),
          .seed = static_cast<std::uint32_t>(fields.whole("seed", 0, {0, 2e9}))};
}

std::unique_ptr<Board> make_virtual_board(const VirtualSetup& setup,
                                          ProcessorMaker make_processor) {
  return std::make_unique<VirtualBoard>(setup, std::move(make_processor));
}

}  // namespace fuelle
