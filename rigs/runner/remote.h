// For jobs that run on another host.
#pragma once

#include "fuelle/analysis/io/files.h"

namespace fuelle {

// Writes job.json and every file that it names into `folder`. Throws if the job is not valid.
void pack_job(const Path& job, const Path& folder);

// For a job whose results never came back: a run folder whose outcome is an error.
void write_lost_run(const Path& job, const std::string& board, const std::string& reason,
                    const Path& folder);

}  // namespace fuelle
