#include "fuelle/analysis/measure/load.h"

namespace fuelle {

// A board's own count varies a little with its interrupts and caches, which the tolerances allow.
const Meter load_meter = {
    .name = "load",
    .summary = "The share of each block's time that the processor needs",
    .figures = {{.path = "peak_load_percent",
                 .label = "Worst block",
                 .unit = "%",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 2},
                {.path = "mean_load_percent",
                 .label = "Mean load",
                 .unit = "%",
                 .decimals = 1,
                 .worse = Worse::higher,
                 .tolerance = 2},
                fault_count("dropout_count", "Dropout count")},
};

}  // namespace fuelle
