// Stands in for support/guitar.cpp on ARM, with the files that write_guitar.cpp made on the host.
#include <cstring>

#include "support/guitar.h"

namespace fuelle {

constexpr std::size_t largest_stored_bytes = std::size_t{16} << 20;

Bytes guitar_dictionary() {
  return read_bytes(FUELLE_STORED_DICTIONARY, largest_stored_bytes);
}

std::vector<float> guitar_chords() {
  const Bytes bytes = read_bytes(FUELLE_STORED_CHORDS, largest_stored_bytes);
  std::vector<float> samples(bytes.size() / sizeof(float));
  std::memcpy(samples.data(), bytes.data(), samples.size() * sizeof(float));
  return samples;
}

}  // namespace fuelle
