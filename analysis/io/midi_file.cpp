#include "fuelle/analysis/io/midi_file.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "fuelle/analysis/base/error.h"

namespace fuelle {
namespace {

constexpr std::uint8_t meta_event = 0xFF;
constexpr std::uint8_t meta_text = 0x01;
constexpr std::uint8_t meta_tempo = 0x51;
constexpr std::uint8_t meta_end_of_track = 0x2F;
constexpr std::uint32_t default_us_per_beat = 500000;
constexpr double longest_score_s = 6 * 3600;

class ByteCursor {
 public:
  ByteCursor(std::span<const std::uint8_t> bytes, const std::string& source, std::size_t start = 0)
      : bytes_(bytes), source_(source), position_(start) {}

  std::size_t left() const { return bytes_.size() - position_; }

  // A cursor over the next `count` bytes, which this one skips.
  ByteCursor take(std::size_t count) {
    if (count > left()) {
      refuse("the data ends early");
    }
    position_ += count;
    return {bytes_.first(position_), source_, position_ - count};
  }

  std::uint32_t big_endian(std::size_t count) {
    take(count);
    std::uint32_t value = 0;
    for (const std::uint8_t byte : bytes_.subspan(position_ - count, count)) {
      value = value << 8 | byte;
    }
    return value;
  }

  std::uint8_t byte() { return static_cast<std::uint8_t>(big_endian(1)); }

  std::uint32_t variable_length() {
    std::uint32_t value = 0;
    for (int count = 0; count < 4; ++count) {
      const std::uint8_t next = byte();
      value = value << 7 | (next & 0x7FU);
      if (next < 0x80) {
        return value;
      }
    }
    refuse("a number runs past four bytes");
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    throw InputError("{}: at byte {}, {}; export the MIDI file again", source_, position_, problem);
  }

 private:
  std::span<const std::uint8_t> bytes_;
  const std::string& source_;
  std::size_t position_;
};

// A message, a new tempo, or neither where a track ends.
struct TickEvent {
  std::uint64_t tick;
  MidiMessage message;
  std::uint32_t us_per_beat = 0;
};

// Gives the tick at which the track ends.
std::uint64_t read_track(ByteCursor track, std::uint64_t tick, std::vector<TickEvent>& events) {
  // Running status should end at a SysEx or meta event, but real files carry it across.
  std::uint8_t status = 0;
  while (track.left() > 0) {
    tick += track.variable_length();
    const std::uint8_t first = track.byte();
    if (first == meta_event) {
      const std::uint8_t type = track.byte();
      ByteCursor data = track.take(track.variable_length());
      if (type == meta_end_of_track) {
        break;
      }
      if (type == meta_tempo) {
        events.push_back({tick, {}, data.big_endian(3)});
      }
    } else if (first == synth::sysex_start || first == synth::sysex_end) {
      track.take(track.variable_length());
    } else {
      status = first >= 0x80 ? first : status;
      MidiMessage message{status, first >= 0x80 ? track.byte() : first};
      message.data2 = message.size() == 3 ? track.byte() : 0;
      if (status == 0 || status > synth::sysex_start || (message.data1 | message.data2) >= 0x80) {
        track.refuse("there is no valid MIDI message");
      }
      events.push_back({tick, message});
    }
  }
  events.push_back({tick});
  return tick;
}

double seconds_per_tick(std::uint32_t division, std::uint32_t us_per_beat) {
  if (division < 0x8000) {
    return us_per_beat * 1e-6 / division;
  }
  const std::uint32_t frame_rate = 256 - (division >> 8);
  return 1 / ((frame_rate == 29 ? 30 / 1.001 : frame_rate) * (division & 0xFF));
}

void append_big_endian(Bytes& bytes, std::uint64_t value, int count) {
  while (count-- > 0) {
    bytes.push_back(static_cast<std::uint8_t>(value >> (8 * count)));
  }
}

}  // namespace

Score parse_midi_file(std::span<const std::uint8_t> bytes, const std::string& source) {
  // A RIFF or MacBinary wrapper may come first.
  constexpr std::size_t longest_wrapper = 256;
  const std::size_t start =
      std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size())
          .substr(0, longest_wrapper)
          .find("MThd");
  if (start == std::string_view::npos) {
    throw InputError("{}: is not a Standard MIDI File; check the path", source);
  }
  ByteCursor file(bytes, source, start + 4);
  ByteCursor header = file.take(file.big_endian(4));
  const bool tracks_in_turn = header.big_endian(2) == 2;
  std::uint32_t tracks_left = header.big_endian(2);
  const std::uint32_t division = header.big_endian(2);
  if (!std::isfinite(seconds_per_tick(division, default_us_per_beat))) {
    header.refuse("the length of a tick is zero");
  }

  std::vector<TickEvent> events;
  std::uint64_t end_tick = 0;
  while (tracks_left > 0) {
    constexpr std::uint32_t track_chunk = 0x4D54726B;  // "MTrk"
    const bool is_track = file.big_endian(4) == track_chunk;
    const ByteCursor chunk = file.take(file.big_endian(4));
    if (is_track) {
      end_tick = read_track(chunk, tracks_in_turn ? end_tick : 0, events);
      --tracks_left;
    }
  }
  std::ranges::stable_sort(events, {}, &TickEvent::tick);

  Score score;
  std::uint64_t tick = 0;
  std::uint32_t us_per_beat = default_us_per_beat;
  for (const TickEvent& event : events) {
    score.seconds +=
        static_cast<double>(event.tick - tick) * seconds_per_tick(division, us_per_beat);
    tick = event.tick;
    us_per_beat = event.us_per_beat != 0 ? event.us_per_beat : us_per_beat;
    if (event.message.status != 0) {
      score.events.push_back({score.seconds, event.message});
    }
  }
  if (score.seconds > longest_score_s) {
    throw InputError("{}: lasts {:.0f} hours, over the limit of {}; check its tempo", source,
                     score.seconds / 3600, longest_score_s / 3600);
  }
  return score;
}

Score read_midi_file(const Path& path) {
  return parse_midi_file(read_bytes(path, 64 * megabyte), path.string());
}

Bytes encode_midi_file(const Score& score) {
  constexpr std::uint32_t division = 25000;
  Bytes track;
  std::uint64_t written_tick = 0;
  const auto advance_to = [&](double time_s) {
    const double tick = std::max(time_s, 0.0) / seconds_per_tick(division, default_us_per_beat);
    std::uint64_t delta =
        std::max(static_cast<std::uint64_t>(std::llround(tick)), written_tick) - written_tick;
    written_tick += delta;
    // A delta has 28 bits, so empty texts bridge a longer rest.
    for (constexpr std::uint64_t longest = 0x0FFFFFFF; delta > longest; delta -= longest) {
      track.insert(track.end(), {0xFF, 0xFF, 0xFF, 0x7F, meta_event, meta_text, 0});
    }
    for (int shift = 21; shift > 0; shift -= 7) {
      if (delta >> shift != 0) {
        track.push_back(static_cast<std::uint8_t>(delta >> shift | 0x80));
      }
    }
    track.push_back(delta & 0x7F);
  };
  for (const auto& [time_s, message] : score.events) {
    advance_to(time_s);
    const Bytes all = {message.status, message.data1, message.data2};
    track.insert(track.end(), all.begin(), all.begin() + message.size());
  }
  advance_to(score.seconds);
  track.insert(track.end(), {meta_event, meta_end_of_track, 0});

  Bytes file = {'M', 'T', 'h', 'd', 0, 0, 0, 6, 0, 0, 0, 1, division >> 8, division & 0xFF,
                'M', 'T', 'r', 'k'};
  append_big_endian(file, track.size(), 4);
  file.insert(file.end(), track.begin(), track.end());
  return file;
}

}  // namespace fuelle
