// Makes ready what a job's engine plays from: it reads, captures or trains as need be.
#pragma once

#include "fuelle/rigs/checks/bench.h"
#include "fuelle/rigs/job/job.h"

namespace fuelle {

// If the synthetic demo set is needed it is written to `scratch`, which must outlast the run.
Material gather_material(const Job& job, const Path& scratch, const Progress& progress);

}  // namespace fuelle
