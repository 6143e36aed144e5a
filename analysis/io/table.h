// Tables as loggers and spreadsheets save them: tabs, semicolons, commas or spaces between cells,
// a point or a comma in numbers, and titles or blank rows around them.
#pragma once

#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fuelle/analysis/io/files.h"

namespace fuelle {

struct TableRow {
  int line = 0;
  std::vector<std::string> cells;

  // Empty past the end of the row.
  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
  }

  // Taking the row as a header: the first column whose name has the words of one of `names`, in
  // any case and with any punctuation. A unit may follow.
  std::optional<std::size_t> column(std::initializer_list<std::string_view> names) const;
};

// The lower-case words of a column's name: "Time (ms)" gives "time", "ms".
std::vector<std::string> heading_words(std::string_view heading);

struct Table {
  std::string source;
  // From the row that was recognised as the first. Blank ones are left out.
  std::vector<TableRow> rows;
  // No line end follows the last row, so it may have been cut off.
  bool last_row_open = false;
  // '.' or ',' as the table's own numbers show, or 0 where they do not.
  char decimal_mark = 0;

  // Empty if the cell is not a number. Throws if it is one that could be read two ways.
  std::optional<double> number(const TableRow& row, std::size_t column) const;
  // "file:line".
  std::string place(const TableRow& row) const;
};

using RowTest = std::function<bool(const TableRow&)>;

// Empty if no row, under any separator, passes `is_first_row`.
std::optional<Table> parse_table(std::string_view text, std::string source,
                                 const RowTest& is_first_row);
std::optional<Table> read_table(const Path& path, const RowTest& is_first_row);

// With a point or a comma as its decimal mark, and no grouping.
std::optional<double> parse_number(std::string_view text);

// One line of CSV. Cells are quoted as needed, and none can be taken for a formula.
std::string csv_line(std::span<const std::string> cells);

}  // namespace fuelle
