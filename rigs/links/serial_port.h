// Serial ports, through libserialport.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "fuelle/rigs/links/byte_link.h"

struct sp_port;

namespace fuelle {

struct SerialPortInfo {
  std::string path;
  // The rest are empty for a port that is not on USB. The ID is like "2341:003d".
  std::string usb_id;
  std::string serial_number;
  std::string product;
};

std::vector<SerialPortInfo> list_serial_ports();

// Whatever is not empty in `wanted` must match. A path alone need not be among `ports`.
std::string find_serial_port(const SerialPortInfo& wanted,
                             const std::vector<SerialPortInfo>& ports);

// 8 data bits, no parity, no flow control.
class SerialPort final : public ByteLink {
 public:
  SerialPort(const std::string& path, int baud);

  void send(std::span<const std::uint8_t> bytes) override;
  Bytes receive() override;
  void require_present() override;
  double byte_s() const override { return 10.0 / baud_; }
  double hold_s() const override { return hold_s_; }

 private:
  [[noreturn]] void fail(std::string_view action) const;

  std::string path_;
  int baud_;
  double hold_s_ = 0;
  std::unique_ptr<sp_port, void (*)(sp_port*)> port_;
};

}  // namespace fuelle
