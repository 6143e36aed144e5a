// Reading files within a size limit, and writing them whole or not at all.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <vector>

namespace fuelle {

using Path = std::filesystem::path;
using Bytes = std::vector<std::uint8_t>;

constexpr std::size_t megabyte = 1 << 20;

Bytes read_bytes(const Path& path, std::size_t largest_bytes);

// A file that takes its name only once it is complete. Until commit(), and if that never comes,
// whatever had the name stays whole. Missing folders are made.
class AtomicFile {
 public:
  explicit AtomicFile(Path path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  int descriptor() const { return descriptor_; }
  const Path& path() const { return path_; }
  void commit();

 private:
  Path path_;
  Path temporary_;
  int descriptor_ = -1;
};

// A new, empty folder, removed with all that is in it.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const Path& path() const { return path_; }
  Path operator/(const Path& name) const { return path_ / name; }

 private:
  Path path_;
};

void write_bytes(const Path& path, std::span<const std::uint8_t> bytes);
void write_text(const Path& path, std::string_view text);

// Throws if `output` is the same file as `input`.
void refuse_overwriting(const Path& input, const Path& output);

// `text` with nothing in it that a file name or a URL would take as special.
std::string safe_file_name(std::string_view text);

}  // namespace fuelle
