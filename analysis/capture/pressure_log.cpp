#include "fuelle/analysis/capture/pressure_log.h"

#include <algorithm>
#include <cmath>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {
namespace {

constexpr double pa_per_hpa = 100;

struct LogColumns {
  std::size_t time = 0;
  std::size_t pressure = 1;
  // The logger's second sensor.
  std::optional<std::size_t> outside;
  bool has_header = true;
};

std::optional<LogColumns> find_log_columns(TableRow row) {
  // Replies to earlier commands may run into the logger's header, which starts with "!".
  if (const std::size_t mark = row.cell(0).find('!'); mark != std::string_view::npos) {
    row.cells[0].erase(0, mark);
  }
  const auto time = row.column({"tiempo", "time", "t", "seconds", "ms", "timestamp", "zeit"});
  const auto inside = row.column({"PInterna"});
  const auto outside = row.column({"PExterna_Calibrada", "PExterna_Cruda", "PExterna"});
  if (time && inside) {
    // A missing column reads as empty cells, and is refused as such.
    return LogColumns{*time, *inside, outside.value_or(row.cells.size())};
  }
  const auto pressure = row.column(
      {"pressure", "bellows pressure", "p", "presion", "presión", "druck", "pa", "hpa", "kpa"});
  if (time && pressure) {
    return LogColumns{*time, *pressure};
  }
  const bool two_numbers =
      row.cells.size() == 2 && parse_number(row.cell(0)) && parse_number(row.cell(1));
  return two_numbers ? std::optional(LogColumns{.has_header = false}) : std::nullopt;
}

// Empty if the heading ends in no unit.
std::optional<double> unit_scale(const Table& table, std::size_t column,
                                 std::initializer_list<std::pair<std::string, double>> units) {
  const TableRow& header = table.rows.front();
  const std::vector<std::string> parts = heading_words(header.cell(column));
  std::vector<std::string> known;
  for (const auto& [name, scale] : units) {
    if (!parts.empty() && parts.back() == lower_case(name)) {
      return scale;
    }
    known.push_back(name);
  }
  if (parts.size() > 1 && !parse_number(header.cell(column)) && parts.back() != "pressure") {
    throw InputError("{}: the unit of \"{}\" is unknown; use one of {}", table.place(header),
                     header.cell(column), joined(known));
  }
  return std::nullopt;
}

void scale_all(std::vector<double>& values, double scale) {
  for (double& value : values) {
    value *= scale;
  }
}

// Playing spans 0.3 to 4 kPa, and the atmosphere is at 100, so the size of the figures tells.
double guess_pressure_scale(const std::string& source, PressureLog& log) {
  const auto [least, most] = std::ranges::minmax(log.curve.pressures_pa);
  const double range = most - least;
  const auto [unit, scale] =
      range >= 60 ? std::pair("Pa", 1.0)
                  : (range >= 4 ? std::pair("hPa", 100.0) : std::pair("kPa", 1000.0));
  log.warnings.push_back(fmt::format(
      "{} names no unit of pressure, and looks like {}; head the column \"pressure_{}\" to say so",
      source, unit, lower_case(unit)));
  return scale;
}

void apply_units(const Table& table, const LogColumns& columns, PressureLog& log) {
  PressureCurve& curve = log.curve;
  const double step = (curve.times_s.back() - curve.times_s.front()) /
                      static_cast<double>(curve.times_s.size() - 1);
  const double likely_time_scale = step >= 1 && curve.times_s.back() > 100 ? 1e-3 : 1;
  scale_all(curve.times_s,
            log.from_logger
                ? likely_time_scale
                : unit_scale(table, columns.time,
                             {{"s", 1}, {"sec", 1}, {"seconds", 1}, {"ms", 1e-3}, {"us", 1e-6}})
                      .value_or(likely_time_scale));
  const std::optional<double> scale =
      log.from_logger
          ? pa_per_hpa
          : unit_scale(table, columns.pressure,
                       {{"Pa", 1}, {"hPa", pa_per_hpa}, {"mbar", pa_per_hpa}, {"kPa", 1000}});
  scale_all(curve.pressures_pa, scale ? *scale : guess_pressure_scale(table.source, log));
}

// A number that lost its last digits makes a leap that no bellows could.
bool ends_in_a_leap(const std::vector<double>& pressures) {
  double largest_step = 0;
  for (std::size_t index = 1; index + 1 < pressures.size(); ++index) {
    largest_step = std::max(largest_step, std::abs(pressures[index] - pressures[index - 1]));
  }
  return pressures.size() > 8 &&
         std::abs(pressures.back() - pressures[pressures.size() - 2]) > 2 * largest_step;
}

PressureLog read_log_rows(const Table& table, const LogColumns& columns) {
  PressureLog log{.from_logger = columns.outside.has_value()};
  PressureCurve& curve = log.curve;
  std::vector<const TableRow*> unread;
  int first_line = 0;
  for (const TableRow& row : std::span(table.rows).subspan(columns.has_header ? 1 : 0)) {
    const std::optional<double> time = table.number(row, columns.time);
    const std::optional<double> inside = table.number(row, columns.pressure);
    const std::optional<double> outside = columns.outside ? table.number(row, *columns.outside) : 0;
    // A byte lost on the serial line can move the decimal point.
    constexpr double widest_difference_hpa = 100;
    const bool sound = time && inside && outside &&
                       (curve.times_s.empty() || *time > curve.times_s.back()) &&
                       (!log.from_logger || std::abs(*inside - *outside) < widest_difference_hpa);
    if (sound) {
      first_line = curve.times_s.empty() ? row.line : first_line;
      curve.times_s.push_back(*time);
      curve.pressures_pa.push_back(*inside - *outside);
    } else if (&row != &table.rows.back()) {
      unread.push_back(&row);
    }
  }
  // The first pulse belongs to the first row, even if that was garbled.
  for (const TableRow* row : unread) {
    if (log.from_logger && row->line < first_line && row->cells.size() > 2 &&
        curve.times_s.size() > 2) {
      curve.times_s.insert(curve.times_s.begin(), 2 * curve.times_s[0] - curve.times_s[1]);
      curve.pressures_pa.insert(curve.pressures_pa.begin(), curve.pressures_pa[0]);
    }
  }
  if (table.last_row_open && ends_in_a_leap(curve.pressures_pa)) {
    curve.times_s.pop_back();
    curve.pressures_pa.pop_back();
  }
  if (curve.times_s.size() < 2 || unread.size() > 2 + curve.times_s.size() / 10) {
    throw InputError(
        "{}: expected rows of rising time and pressure, but only {} of {} are; mend or remove the "
        "log",
        table.place(unread.empty() ? table.rows.back() : *unread[0]), curve.times_s.size(),
        table.rows.size());
  }
  if (!unread.empty()) {
    log.warnings.push_back(fmt::format("{}: left out {} that could not be read",
                                       table.place(*unread[0]), counted(unread.size(), "row")));
  }
  return log;
}

}  // namespace

std::optional<PressureLog> parse_pressure_log(std::string_view text, const std::string& source) {
  // A header anywhere counts for more than a pair of numbers above it.
  for (const bool with_header : {true, false}) {
    const std::optional<Table> table = parse_table(text, source, [&](const TableRow& row) {
      const std::optional<LogColumns> columns = find_log_columns(row);
      return columns && columns->has_header == with_header;
    });
    if (const std::optional<LogColumns> columns =
            table ? find_log_columns(table->rows.front()) : std::nullopt) {
      PressureLog log = read_log_rows(*table, *columns);
      apply_units(*table, *columns, log);
      return log;
    }
  }
  return std::nullopt;
}

std::optional<PressureLog> read_pressure_log(const Path& path) {
  return parse_pressure_log(read_text(path), display_name(path));
}

}  // namespace fuelle
