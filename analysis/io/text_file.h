// Every text file that people give us is decoded here.
#pragma once

#include <string>
#include <string_view>

#include "fuelle/analysis/io/files.h"

namespace fuelle {

// UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
// byte-order mark, and with any line ends.
std::string decode_text(std::string_view raw);

std::string read_text(const Path& path, std::size_t largest_bytes = 64 * megabyte);

// A name from the file system or a device, which need not be UTF-8, made fit to show.
inline std::string display_name(const Path& path) {
  return decode_text(path.generic_string());
}

}  // namespace fuelle
