#include "fuelle/analysis/measure/long_recording.h"

#include <fmt/core.h>

#include "fuelle/analysis/measure/dropout_log.h"
#include "fuelle/analysis/measure/purity.h"

namespace fuelle {

Measurement measure_long_dropouts(const PieceReader& next, const std::vector<ScoreNote>& notes) {
  DropoutLog log;
  bool heard = false;
  Sound sound;
  double start_s = 0;
  for (Sound piece; !(piece = next()).samples.empty();) {
    const std::size_t kept =
        std::min(sound.samples.size(), static_cast<std::size_t>(piece_overlap_s * piece.rate_hz));
    start_s += static_cast<double>(sound.samples.size() - kept) / piece.rate_hz;
    piece.samples.insert(piece.samples.begin(),
                         sound.samples.end() - static_cast<std::ptrdiff_t>(kept),
                         sound.samples.end());
    sound = std::move(piece);

    std::vector<ScoreNote> held;
    for (ScoreNote note : notes) {
      note.span = {note.span.start_s - start_s, note.span.end_s - start_s};
      if (note.span.end_s > -piece_overlap_s && note.span.start_s < sound.view().seconds()) {
        held.push_back(note);
      }
    }
    if (has_sound(sound) && (notes.empty() || !held.empty())) {
      heard = true;
      log.add(find_dropouts(sound, held), {}, sound, start_s);
    }
  }
  return heard ? log.present() : unmeasured("the recording holds no sustained sound");
}

Measurement measure_long_noise(const PieceReader& next, const std::vector<ScoreNote>& /*notes*/) {
  // A last scrap shorter than the noise meter's window would read less surely than the rest.
  constexpr double shortest_piece_s = 1;
  Sound noisiest;
  double most_power = 0;
  for (Sound piece; !(piece = next()).samples.empty();) {
    if (const double power = mean_power(piece.samples);
        power > most_power && piece.view().seconds() > shortest_piece_s) {
      most_power = power;
      noisiest = std::move(piece);
    }
  }
  if (most_power == 0) {
    return unmeasured("the recording is digital silence, which no input gives");
  }
  Measurement measurement = measure_noise(noisiest);
  measurement.remark +=
      fmt::format("{}in the noisiest {:.0f} s", measurement.remark.empty() ? "" : "; ",
                  noisiest.view().seconds());
  return measurement;
}

Measurement measure_long_clipping(const PieceReader& next,
                                  const std::vector<ScoreNote>& /*notes*/) {
  // A limit clips every piece at one level, so flat tops further under the whole recording's peak
  // are the waveform's own.
  constexpr double same_peak_share = 0.98;
  std::vector<std::pair<double, std::size_t>> peaks_and_counts;
  Sound loudest;
  for (Sound piece; !(piece = next()).samples.empty();) {
    peaks_and_counts.emplace_back(peak_level(piece.samples), count_clipped(piece.samples));
    if (std::ranges::max_element(peaks_and_counts) == peaks_and_counts.end() - 1) {
      loudest = std::move(piece);
    }
  }
  Measurement measurement = measure_clipping(loudest);
  std::size_t clipped = 0;
  const double highest = peak_level(loudest.samples);
  for (const auto& [peak, count] : peaks_and_counts) {
    clipped += peak > same_peak_share * highest ? count : 0;
  }
  measurement.values["clipped_samples"] = measurement.measured ? Json(clipped) : Json();
  return measurement;
}

}  // namespace fuelle
