#include "fuelle/analysis/tracker/batch.h"

#include <Eigen/Core>

#include "fuelle/analysis/base/parallel.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/dsp/resample.h"
#include "fuelle/analysis/tracker/played_notes.h"
#include "fuelle/analysis/tracker/spectra.h"
#include "fuelle/synth/dsp/random.h"

namespace fuelle {
namespace {

using Matrix = Eigen::MatrixXf;

struct BatchModel {
  Eigen::Index pitches;
  Eigen::Index parts;
  Eigen::Index shifts;
  // A column for each pitch, part and shift, in that order.
  Matrix templates;

  explicit BatchModel(const Dictionary& dictionary)
      : pitches(dictionary.highest_note - dictionary.lowest_note + 1),
        parts(std::ssize(dictionary.parts)),
        shifts(dictionary.bins_per_octave / 12),
        templates(Matrix::Zero(shifts * (synth::end_bin_note - synth::first_bin_note),
                               pitches * parts * shifts)) {
    for (Eigen::Index column = 0; column < templates.cols(); ++column) {
      const NoteTemplates note = dictionary.templates_of(
          dictionary.parts[static_cast<std::size_t>(column / shifts % parts)],
          dictionary.lowest_note + static_cast<int>(column / shifts / parts));
      const Eigen::Index inner = templates.rows() - shifts;
      templates.col(column).segment(column % shifts, inner) =
          Eigen::Map<const Eigen::VectorXf>(note.sustain().data() + shifts / 2, inner);
    }
  }

  // The M step for one frame: from each component's share of it, to P(p) P(s|p) P(f|p).
  void maximise(float* shares, float sparsity) const {
    for (Eigen::Index pitch = 0; pitch < pitches; ++pitch) {
      Eigen::Map<Matrix> own(shares + pitch * parts * shifts, shifts, parts);
      own.array() += 1e-12F;
      const Eigen::VectorXf by_shift = own.rowwise().sum() / own.sum();
      const Eigen::RowVectorXf by_part = own.colwise().sum().array().pow(1 + sparsity);
      own = std::pow(own.sum(), 1 + sparsity) * by_shift * (by_part / by_part.sum());
    }
  }

  // P(t) P(p), a column for each frame.
  Matrix activations(const Matrix& spectra, const BatchOptions& options,
                     synth::Random random) const {
    Matrix weights = Matrix::NullaryExpr(templates.cols(), spectra.cols(),
                                         [&] { return random.between(0.1F, 1); });
    for (int iteration = 0; iteration < options.iterations; ++iteration) {
      const Matrix ratio = spectra.array() / ((templates * weights).array() + 1e-12F);
      weights.array() *= (templates.transpose() * ratio).array();
      for (Eigen::Index frame = 0; frame < weights.cols(); ++frame) {
        weights.col(frame) /= weights.col(frame).sum() + 1e-20F;
        maximise(weights.col(frame).data(), static_cast<float>(options.sparsity));
        weights.col(frame) /= weights.col(frame).sum();
      }
    }
    Matrix result(pitches, spectra.cols());
    for (Eigen::Index pitch = 0; pitch < pitches; ++pitch) {
      result.row(pitch) = weights.middleRows(pitch * parts * shifts, parts * shifts)
                              .colwise()
                              .sum()
                              .cwiseProduct(spectra.colwise().sum());
    }
    return result;
  }
};

}  // namespace

std::vector<FoundNote> track_in_batch(SoundView sound, const Dictionary& dictionary,
                                      const BatchOptions& options, const Progress& progress) {
  constexpr Eigen::Index batch_frames = 256;
  constexpr double delay_s = 0.03;
  const BatchModel model(dictionary);
  const Spectra spectra = constant_q_spectra(sound, dictionary.bins_per_octave);
  const Eigen::Index frames = std::ssize(spectra.frames);
  // With two silent frames before and three after, for the filter.
  Matrix activations = Matrix::Zero(model.pitches, frames + 5);
  parallel_for(
      static_cast<std::size_t>((frames + batch_frames - 1) / batch_frames),
      [&](std::size_t batch) {
        const Eigen::Index first = static_cast<Eigen::Index>(batch) * batch_frames;
        const Matrix part = Matrix::NullaryExpr(
            model.templates.rows(), std::min(batch_frames, frames - first),
            [&](Eigen::Index bin, Eigen::Index frame) {
              return spectra
                  .frames[static_cast<std::size_t>(first + frame)][static_cast<std::size_t>(bin)];
            });
        activations.middleCols(first + 2, part.cols()) =
            model.activations(part, options, synth::Random(static_cast<std::uint32_t>(batch)));
      },
      "Factorising", progress);
  activations /= activations.colwise().sum().maxCoeff() + 1e-20F;

  std::vector<FoundNote> notes;
  for (Eigen::Index pitch = 0; pitch < model.pitches; ++pitch) {
    bool was_on = false;
    for (Eigen::Index frame = 0; frame < frames + 3; ++frame) {
      const double level = median({activations(pitch, frame), activations(pitch, frame + 1),
                                   activations(pitch, frame + 2)});
      const bool is_on = level > (was_on ? options.threshold_off : options.threshold_on);
      const double time_s = std::max(static_cast<double>(frame + 1) * spectra.hop_s - delay_s, 0.0);
      if (is_on && !was_on) {
        notes.push_back({{time_s, time_s}, dictionary.lowest_note + static_cast<int>(pitch), 100});
      } else if (was_on) {
        notes.back().span.end_s = time_s;
      }
      was_on = is_on;
    }
  }
  std::erase_if(notes, [](const FoundNote& note) { return note.span.seconds() <= 0; });
  std::ranges::stable_sort(notes, {}, [](const FoundNote& note) { return note.span.start_s; });
  return notes;
}

std::vector<FoundNote> track_in_batch(SoundView sound, const Patch& patch,
                                      const Progress& progress) {
  BatchOptions options;
  for (const Setting& setting : patch.settings) {
    using Row = synth::tracker::Setting;
    const auto row = static_cast<Row>(setting.row);
    options.threshold_on = row == Row::threshold_on ? setting.value : options.threshold_on;
    options.threshold_off = row == Row::threshold_off ? setting.value : options.threshold_off;
    options.sparsity = row == Row::sparsity ? setting.value : options.sparsity;
    options.iterations =
        row == Row::iterations ? static_cast<int>(setting.value) : options.iterations;
  }
  return track_in_batch(resample(sound, training_rate_hz), decode_dictionary(*patch.data, ""),
                        options, progress);
}

}  // namespace fuelle
