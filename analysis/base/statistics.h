// Summaries of a list of figures. Each gives not_measured for an empty list.
#pragma once

#include <span>
#include <vector>

namespace fuelle {

double mean(std::span<const double> values);
double standard_deviation(std::span<const double> values);

// Interpolates between ranks. `fraction` runs from 0, the least, to 1, the greatest.
double quantile(std::vector<double> values, double fraction);
double median(std::vector<double> values);

// The standard deviation as told by the median absolute deviation, which outliers do not sway.
double robust_deviation(std::vector<double> values);

// The mean of the 2 * radius + 1 values around each, or of as many as exist.
std::vector<double> moving_mean(std::span<const double> values, std::size_t radius);

// Of a curve known at rising `xs`: straight between them, level beyond them.
double interpolate(std::span<const double> xs, std::span<const double> ys, double x);

// Where the parabola through three equally spaced values peaks, from -0.5 to 0.5.
double peak_offset(double before, double at, double after);

}  // namespace fuelle
