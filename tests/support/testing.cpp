#include "support/testing.h"

#include <cstdlib>

namespace fuelle {

Path test_data(const std::string& name) {
  const char* folder = std::getenv("FUELLE_TEST_DATA");
  return Path(folder != nullptr ? folder : FUELLE_DEFAULT_DATA) / name;
}

Path source_file(const std::string& name) {
  return Path(FUELLE_SOURCE) / name;
}

std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

Json operator""_js(const char* text, std::size_t size) {
  return parse_json({text, size}, "a test");
}

}  // namespace fuelle
