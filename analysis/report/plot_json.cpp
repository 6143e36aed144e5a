#include <array>

#include "fuelle/analysis/report/plot.h"

namespace fuelle {
namespace {

Json describe_axis(const Axis& axis, const std::vector<Rule>& rules) {
  Json lines = Json::array();
  for (const Rule& rule : rules) {
    lines.push_back({{"at", rule.at}, {"label", rule.label}});
  }
  return {{"label", axis.label},
          {"scale",
           std::array{"linear", "logarithmic", "notes"}.at(static_cast<std::size_t>(axis.scale))},
          {"low", axis.low},
          {"high", axis.high},
          {"least_span", axis.least_span},
          {"rules", lines}};
}

Json describe_series(const Series& series) {
  const auto column = [&](double PlotPoint::*member) {
    std::vector<double> values(series.points.size());
    std::ranges::transform(series.points, values.begin(), member);
    return values;
  };
  return {{"name", series.name},
          {"mark",
           std::array{"line", "dots", "bars", "strokes"}.at(static_cast<std::size_t>(series.mark))},
          {"x", column(&PlotPoint::x)},
          {"y", column(&PlotPoint::y)},
          {"margin", column(&PlotPoint::margin)}};
}

}  // namespace

Json describe_plots(const std::vector<Plot>& plots) {
  Json list = Json::array();
  for (const Plot& plot : plots) {
    Json series = Json::array();
    std::ranges::transform(plot.series, std::back_inserter(series), describe_series);
    list.push_back({{"title", plot.title},
                    {"x", describe_axis(plot.x, plot.x_rules)},
                    {"y", describe_axis(plot.y, plot.y_rules)},
                    {"series", series},
                    {"backdrop", plot.backdrop}});
  }
  return list;
}

}  // namespace fuelle
