#include "fuelle/analysis/capture/equaliser.h"

#include <map>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/statistics.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/dsp/fft.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {
namespace {

std::optional<std::size_t> frequency_column(const TableRow& row) {
  return row.column({"frequency", "freq", "hz", "khz", "f"});
}

std::optional<std::size_t> gain_column(const TableRow& row) {
  return row.column({"gain", "db", "level", "correction", "spl"});
}

bool is_gain_header(const TableRow& row) {
  return frequency_column(row) && gain_column(row);
}

bool is_gain_row(const TableRow& row) {
  return parse_number(row.cell(0)) && parse_number(row.cell(1));
}

}  // namespace

double Equaliser::gain_db(double hz) const {
  return octaves.empty() ? 0 : interpolate(octaves, gains_db, std::log2(std::max(hz, 1.0)));
}

void Equaliser::apply(Sound& sound) const {
  if (octaves.empty()) {
    return;
  }
  // The padding keeps the end from ringing into the start.
  const std::size_t size = fast_fft_size(sound.samples.size() + sound.view().frame_at(0.2));
  std::vector<Complex> bins = real_fft(sound.samples, size);
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    bins[bin] *= gain_from_db(static_cast<float>(
        gain_db(sound.rate_hz * static_cast<double>(bin) / static_cast<double>(size))));
  }
  const std::size_t frames = sound.samples.size();
  sound.samples = inverse_real_fft(bins);
  sound.samples.resize(frames);
}

Equaliser read_equaliser(const Path& path) {
  std::optional<Table> table = read_table(path, is_gain_header);
  const bool has_header = table.has_value();
  table = has_header ? table : read_table(path, is_gain_row);
  if (!table || table->rows.size() == (has_header ? 1 : 0)) {
    throw InputError("{}: no gains here; write rows of frequency in Hz and gain in dB",
                     display_name(path));
  }
  const TableRow& first = table->rows.front();
  const std::size_t hz_column = frequency_column(first).value_or(0);
  const std::vector<std::string> heading = heading_words(first.cell(hz_column));
  const double hz_per_unit = heading.back() == "khz" ? 1000 : 1;
  constexpr double largest_gain_db = 60;
  std::map<double, double> gains;
  for (const TableRow& row : std::span(table->rows).subspan(has_header ? 1 : 0)) {
    const std::optional<double> hz = table->number(row, hz_column);
    const std::optional<double> gain = table->number(row, gain_column(first).value_or(1));
    const bool names_units =
        &row == &first + 1 && heading_words(row.cell(hz_column)) == std::vector<std::string>{"hz"};
    if (names_units || row.cell(0).starts_with('#')) {
      continue;
    }
    if (!hz || !gain || *hz < 0 || std::abs(*gain) > largest_gain_db) {
      throw InputError("{}: expected a frequency in Hz and a gain within ±{} dB", table->place(row),
                       largest_gain_db);
    }
    if (gains.try_emplace(std::log2(std::max(*hz * hz_per_unit, 1.0)), *gain).first->second !=
        *gain) {
      throw InputError("{}: this frequency has another gain above; keep one of the two",
                       table->place(row));
    }
  }
  Equaliser equaliser;
  for (const auto& [octave, gain] : gains) {
    equaliser.octaves.push_back(octave);
    equaliser.gains_db.push_back(gain);
  }
  return equaliser;
}

}  // namespace fuelle
