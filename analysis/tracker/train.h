// Makes a dictionary from an instrument's single notes.
//
//   const Training training = train_dictionary(find_takes(folder), {});
//   write_bytes(path, encode_dictionary(training.dictionary));
#pragma once

#include "fuelle/analysis/base/progress.h"
#include "fuelle/analysis/tracker/dictionary.h"
#include "fuelle/analysis/tracker/played_notes.h"

namespace fuelle {

struct TrainingOptions {
  std::string part = "main";
  // Each is the earlier dictionary's if there is one, and else 60, and the range that is heard.
  std::optional<int> bins_per_octave;
  std::optional<int> lowest_note;
  std::optional<int> highest_note;
  // The part is added to this, or replaces its part of the same name.
  std::optional<Dictionary> earlier;
  // Parts of it to leave out.
  std::vector<std::string> removed;
};

struct TrainedTake {
  std::string source;
  std::vector<int> notes;
  // Why it gave none.
  std::string problem;
};

struct Training {
  Dictionary dictionary;
  std::vector<TrainedTake> takes;
  std::vector<std::string> warnings;
};

// With no takes, it only changes the earlier dictionary. A bad take costs only itself.
Training train_dictionary(const TakeList& takes, const TrainingOptions& options,
                          const Progress& progress = no_progress);
// From one take in memory.
Dictionary train_dictionary(SoundView take, const TrainingOptions& options);

Json describe_training(const Training& training);

}  // namespace fuelle
