// The host's side of the SysEx protocol.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuelle/analysis/io/json.h"
#include "fuelle/firmware/protocol.h"
#include "fuelle/rigs/board/board.h"

namespace fuelle {

struct Identity {
  std::string engine;
  std::string build;
  double rate_hz = 0;
  int block_frames = 0;
};

class DeviceClient {
 public:
  explicit DeviceClient(Board& board) : board_(board) {}

  // Keeps asking, since a board may be starting up. Throws if it is not the build that was flashed.
  Identity identify();
  // The engine's defaults, then the patch's settings, then a reset to its seed.
  void apply(const Patch& patch);
  void start_clicks(std::uint32_t frames_apart);
  // The board's own account of itself since the last call. It is shown, and never judged.
  Json telemetry();

 private:
  // The reply's SysEx, without its first and last byte.
  std::optional<Bytes> try_request(const firmware::PacketWriter& request, double patience_s);
  Bytes request(const firmware::PacketWriter& request, std::string_view purpose);

  Board& board_;
};

}  // namespace fuelle
