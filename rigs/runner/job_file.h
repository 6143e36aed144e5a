// Reads a job. All that can be wrong in it is refused here, before any board is touched.
#pragma once

#include "fuelle/rigs/job/job.h"

namespace fuelle {

Job parse_job(Fields fields);
Job read_job(const Path& path);
// One of rigs/jobs/, which are built into the program, by its stem.
Job shipped_job(const std::string& name);

}  // namespace fuelle
