#include "fuelle/analysis/measure/dropout_log.h"

#include <fmt/core.h>

namespace fuelle {
namespace {

bool is_the_rigs(const Dropout& dropout, const std::vector<TimeSpan>& rig_gaps) {
  return std::ranges::any_of(rig_gaps, [&](const TimeSpan& gap) {
    return dropout.time_s >= gap.start_s && dropout.time_s <= gap.end_s;
  });
}

}  // namespace

void DropoutLog::add(const std::vector<Dropout>& found, const std::vector<TimeSpan>& rig_gaps,
                     SoundView sound, double start_s) {
  for (Dropout dropout : found) {
    const bool rigs = is_the_rigs(dropout, rig_gaps);
    dropout.time_s += start_s;
    if (dropout.time_s < last_s_ + same_dropout_s) {
      continue;
    }
    last_s_ = dropout.time_s;
    ++(rigs ? rig_count_ : count_);
    if (!rigs && listed_.size() < most_listed_dropouts) {
      listed_.push_back(dropout);
    }
  }
  if (!shows_a_dropout_) {
    shown_ = copy_of(sound);
    shown_start_s_ = start_s;
    shows_a_dropout_ = count_ > 0;
  }
}

Measurement DropoutLog::present() const {
  Measurement measurement = present_dropouts(listed_, shown_, shown_start_s_);
  measurement.values["dropout_count"] = count_;
  measurement.values["rig_dropout_count"] = rig_count_;
  if (rig_count_ > 0) {
    measurement.remark += fmt::format(
        "{}the rig itself lost audio {} times, which are not counted; raise its \"block_frames\"",
        count_ > 0 ? "; " : "", rig_count_);
  }
  return measurement;
}

}  // namespace fuelle
