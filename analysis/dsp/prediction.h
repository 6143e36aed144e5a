// Linear prediction. What it cannot foresee stands out in its error: an onset, or a splice.
#pragma once

#include <span>
#include <vector>

namespace fuelle {

class Predictor {
 public:
  // How many earlier samples it goes by. Two follow one resonance. More would follow a richer
  // sound, but would spread the error of a splice over more frames.
  static constexpr std::size_t order = 24;

  // With too few samples, or silence, it predicts nothing.
  explicit Predictor(std::span<const float> training);

  // For `count` samples from `first`. The first `order` samples of a sound have no error.
  std::vector<float> errors(std::span<const float> samples, std::size_t first,
                            std::size_t count) const;

  // The largest error that a step of 1 makes.
  double step_gain() const;

 private:
  // Of the present sample, which is 1, then of those before it.
  std::vector<double> weights_ = {1};
};

}  // namespace fuelle
