// A job with all that it names, ready to be sent to another host.
#pragma once

#include "fuelle/analysis/io/files.h"

namespace fuelle {

// Writes job.json and its files into `folder`. Throws if the job is not sound.
void pack_job(const Path& job, const Path& folder);

}  // namespace fuelle
