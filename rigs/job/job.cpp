#include "fuelle/rigs/job/job.h"

namespace fuelle {

void replace_material(Job& job, const std::optional<Path>& bank,
                      const std::optional<Path>& dictionary,
                      const std::optional<Path>& recordings) {
  job.bank = bank || recordings ? bank : job.bank;
  job.dictionary = dictionary || recordings ? dictionary : job.dictionary;
  job.recordings = recordings ? recordings : job.recordings;
}

}  // namespace fuelle
