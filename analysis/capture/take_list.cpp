#include "fuelle/analysis/capture/take_list.h"

#include <algorithm>
#include <map>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/notes.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/audio_file.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {
namespace {

// Sets move between file systems that do and do not mind case.
std::string folded(const Path& relative) {
  return lower_case(display_name(relative.lexically_normal()));
}

class SetFolder {
 public:
  explicit SetFolder(Path folder) : folder_(std::move(folder)) {
    list(folder_);
    const bool has_audio = std::ranges::any_of(files_, is_audio_file);
    for (std::size_t index = 0; !has_audio && index < subfolders_.size(); ++index) {
      list(Path(subfolders_[index]));
    }
    std::ranges::sort(files_);
    for (const Path& file : files_) {
      by_folded_name_.emplace(folded(file), file);
    }
  }

  // Within the folder.
  const std::vector<Path>& files() const { return files_; }

  std::optional<Path> find(const Path& relative) const {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(folder_ / relative, ignored)) {
      return relative.lexically_normal();
    }
    const auto found = by_folded_name_.find(folded(relative));
    return found == by_folded_name_.end() ? std::nullopt : std::optional(found->second);
  }

  TakeFile take(const Path& relative) const {
    TakeFile take{.audio = folder_ / relative,
                  .source = display_name(relative),
                  .name = parse_take_name(display_name(Path(relative).replace_extension()))};
    for (const char* extension : {".txt", ".csv", ".tsv"}) {
      if (const std::optional<Path> log = find(Path(relative).replace_extension(extension))) {
        take.log = folder_ / *log;
      }
    }
    return take;
  }

 private:
  void list(const Path& folder) {
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
      // Hidden files include the "._" twins that macOS leaves on other systems' disks.
      if (entry.path().filename().string().starts_with('.')) {
        continue;
      }
      std::error_code ignored;
      if (!entry.is_directory(ignored)) {
        files_.push_back(entry.path().lexically_relative(folder_));
      } else if (!entry.is_symlink(ignored)) {
        subfolders_.push_back(entry.path());
      }
    }
    if (error && folder == folder_) {
      throw InputError("{}: {}; give a folder of recordings", display_name(folder),
                       error.message());
    }
  }

  Path folder_;
  std::vector<Path> files_;
  std::vector<Path> subfolders_;
  std::map<std::string, Path> by_folded_name_;
};

std::optional<std::size_t> file_column(const TableRow& header) {
  return header.column({"file", "file name", "take"});
}

std::optional<std::size_t> note_column(const TableRow& header) {
  return header.column({"midi note", "midi", "note"});
}

// What a row says replaces what the file's name said. An empty cell says nothing.
void apply_row(const Table& table, const TableRow& row, TakeFile& take) {
  const TableRow& header = table.rows.front();
  const auto read = [&](std::optional<std::size_t> column, auto parse, std::string_view wanted) {
    const std::string_view cell = column ? row.cell(*column) : "";
    const auto value = parse(cell);
    if (!value && !cell.empty() && lower_case(cell) != "unknown") {
      take.error = fmt::format("{}: \"{}\" should be {}", table.place(row), cell, wanted);
    }
    return value;
  };
  const auto parse_note_cell = [](std::string_view cell) {
    // Spreadsheets may write 60 as 60.0.
    const std::optional<double> number = parse_number(cell);
    return parse_note(number ? fmt::format("{}", *number) : std::string(cell));
  };
  TakeName& name = take.name;
  if (const auto note = read(note_column(header), parse_note_cell, "a note, such as 57 or A3")) {
    name.notes = {*note};
  }
  name.hand = read(header.column({"hand"}), parse_hand, "left or right").value_or(name.hand);
  name.direction = read(header.column({"direction", "bellows"}), parse_direction, "open or close")
                       .value_or(name.direction);
  if (const auto rank = read(header.column({"rank"}), parse_rank, "fundamental or octave")) {
    name.rank = rank;
  }
}

// Nothing if it is one that `fuelle track` wrote.
std::optional<Table> read_notes_table(const Path& path) {
  std::optional<Table> table =
      read_table(path, [](const TableRow& row) { return file_column(row) && note_column(row); });
  if (!table && !read_text(path).starts_with("onset_s")) {
    throw InputError("{}: no row names the columns; start with \"file,midi_note\"",
                     display_name(path));
  }
  return table;
}

void apply_notes_table(const Table& table, const SetFolder& set, std::map<Path, TakeFile>& takes,
                       std::vector<std::string>& warnings) {
  const std::size_t column = file_column(table.rows.front()).value_or(0);
  std::map<Path, const TableRow*> described;
  for (const TableRow& row : std::span(table.rows).subspan(1)) {
    std::string name(row.cell(column));
    std::ranges::replace(name, '\\', '/');
    std::optional<Path> file = set.find(name);
    for (const auto& [path, take] : takes) {
      file = !file && folded(Path(path).replace_extension()) == folded(name) ? path : file;
    }
    if (!file) {
      warnings.push_back(fmt::format("{}: there is no take \"{}\"", table.place(row), name));
      continue;
    }
    TakeFile& take = takes.try_emplace(*file, set.take(*file)).first->second;
    apply_row(table, row, take);
    const TableRow& first = *described.try_emplace(*file, &row).first->second;
    if (first.cells != row.cells) {
      take.error = fmt::format("{}: line {} describes {} differently; keep one of the two",
                               table.place(row), first.line, name);
    }
  }
}

}  // namespace

TakeList find_takes(const Path& folder) {
  std::error_code ignored;
  const bool one_file = std::filesystem::is_regular_file(folder, ignored);
  const Path root = one_file ? (folder.has_parent_path() ? folder.parent_path() : ".") : folder;
  const SetFolder set(root);
  std::map<Path, TakeFile> takes;
  for (const Path& file : set.files()) {
    if (is_audio_file(file)) {
      takes.emplace(file, set.take(file));
    }
  }
  TakeList list;
  const std::optional<Path> notes = set.find("notes.csv");
  if (const std::optional<Table> table = notes ? read_notes_table(root / *notes) : std::nullopt) {
    apply_notes_table(*table, set, takes, list.warnings);
  }
  for (auto& [path, take] : takes) {
    if (!one_file || path == folder.filename()) {
      list.takes.push_back(std::move(take));
    }
  }
  if (list.takes.empty()) {
    throw InputError("{}: no recordings here; give a folder of WAV, FLAC or AIFF files",
                     display_name(folder));
  }
  return list;
}

}  // namespace fuelle
