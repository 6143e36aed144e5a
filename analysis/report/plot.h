// Charts, drawn as SVG.
//
//   Plot plot{"Tuning", {"Note", Scale::notes}, {"Cents"}};
//   plot.add("Left hand", Mark::dots).add(36, -2.5);
//   page += plot_svg(plot);
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "fuelle/analysis/base/sound.h"
#include "fuelle/analysis/base/units.h"
#include "fuelle/analysis/io/json.h"
#include "fuelle/analysis/report/html.h"

namespace fuelle {

// `notes` labels MIDI numbers with their names.
enum class Scale { linear, logarithmic, notes };

struct Axis {
  std::string label;
  Scale scale = Scale::linear;
  // An end that is not given follows the data.
  double low = not_measured;
  double high = not_measured;
  // Keeps a chart of nearly equal values from magnifying their last digit.
  double least_span = 0;
};

// `strokes` are thick lines, as in a piano roll.
enum class Mark { line, dots, bars, strokes };

struct PlotPoint {
  double x;
  // A line breaks where this was not measured.
  double y;
  // Drawn as a whisker either side.
  double margin = 0;
};

struct Series {
  // Unnamed series stay out of the legend.
  std::string name;
  Mark mark = Mark::line;
  std::vector<PlotPoint> points;

  void add(double x, double y, double margin = 0) { points.push_back({x, y, margin}); }
  // A level line that is not joined to the next.
  void add_stroke(TimeSpan span, double y) {
    add(span.start_s, y);
    add(span.end_s, y);
    add(span.end_s, not_measured);
  }
};

// A dashed line across the chart.
struct Rule {
  double at;
  std::string label;
};

struct Plot {
  std::string title;
  Axis x;
  Axis y;
  std::deque<Series> series;
  std::vector<Rule> x_rules;
  std::vector<Rule> y_rules;
  // The URL of a picture that fills the axes.
  std::string backdrop;

  // The reference stays valid as more are added.
  Series& add(std::string name, Mark mark = Mark::line) {
    return series.emplace_back(Series{std::move(name), mark});
  }
};

Html plot_svg(const Plot& plot);

// The sound's outline, with times counted from `start_s`.
void add_waveform(Plot& plot, std::string name, SoundView sound, double start_s = 0);

// For programs that draw them their own way.
Json describe_plots(const std::vector<Plot>& plots);

}  // namespace fuelle
