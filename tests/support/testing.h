// What every test file uses.
#pragma once

#include <functional>
#include <string>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/io/files.h"
#include "fuelle/analysis/io/json.h"
#include "fuelle/analysis/measure/measurement.h"

namespace fuelle {

using testing::AllOf;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;

// Under FUELLE_TEST_DATA. It need not exist.
Path test_data(const std::string& name);
Path source_file(const std::string& name);

#define REQUIRE_DATA(name)                                              \
  if (!std::filesystem::exists(test_data(name))) {                      \
    GTEST_SKIP() << "set FUELLE_TEST_DATA to a folder with " << (name); \
  }

// The message of what it throws, or "no error".
std::string error_of(const std::function<void()>& action);

Json operator""_js(const char* text, std::size_t size);

inline double figure(const Measurement& measurement, const std::string& path) {
  return figure_at(measurement.values, path);
}

}  // namespace fuelle
