#include "fuelle/rigs/checks/tape.h"

#include "fuelle/analysis/io/midi_file.h"

namespace fuelle {

void Tape::add(SoundView sound, const Score& score) {
  if (!path_ || sound.samples.empty()) {
    return;
  }
  if (!writer_) {
    writer_ = std::make_unique<AudioWriter>(*path_, sound.rate_hz, 1, SampleFormat::pcm24);
  }
  writer_->write({{copy_of(sound).samples}, sound.rate_hz});
  const double start_s = score_.seconds;
  for (const ScoreEvent& event : score.events) {
    score_.add(start_s + event.time_s, event.message);
  }
  score_.seconds = start_s + sound.seconds();
}

bool Tape::commit() {
  if (!path_ || !writer_) {
    return false;
  }
  writer_->commit();
  if (!score_.events.empty()) {
    write_bytes(Path(*path_).replace_extension(".mid"), encode_midi_file(score_));
  }
  return true;
}

}  // namespace fuelle
