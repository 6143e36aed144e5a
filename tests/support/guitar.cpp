#include "support/guitar.h"

#include "fuelle/datasets/string_model.h"

namespace fuelle {

Bytes guitar_dictionary() {
  return demo_dictionary();
}

std::vector<float> guitar_chords() {
  return pluck_score(random_chords(3, 40, 80, 0.3, 1), 48000).samples;
}

}  // namespace fuelle
