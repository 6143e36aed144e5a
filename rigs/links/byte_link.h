// A way to get MIDI to a board and back. Failures are RigErrors.
#pragma once

#include <span>

#include "fuelle/analysis/io/files.h"

namespace fuelle {

class ByteLink {
 public:
  ByteLink() = default;
  ByteLink(const ByteLink&) = delete;
  ByteLink& operator=(const ByteLink&) = delete;
  virtual ~ByteLink() = default;

  virtual void send(std::span<const std::uint8_t> bytes) = 0;
  // What has come since the last call. It does not wait.
  virtual Bytes receive() = 0;
  // Throws if the far end has gone.
  virtual void require_present() = 0;

  // How long a byte takes on the wire.
  virtual double byte_s() const = 0;
  // The longest that drivers and USB usually hold a message back.
  virtual double hold_s() const = 0;
};

}  // namespace fuelle
