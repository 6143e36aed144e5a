// Runs on the host, and writes the files that read_guitar.cpp reads on ARM.
#include "support/guitar.h"

int main() {
  fuelle::write_bytes(FUELLE_STORED_DICTIONARY, fuelle::guitar_dictionary());
  const std::vector<float> chords = fuelle::guitar_chords();
  const auto* first = reinterpret_cast<const std::uint8_t*>(chords.data());
  fuelle::write_bytes(FUELLE_STORED_CHORDS, {first, chords.size() * sizeof(float)});
}
