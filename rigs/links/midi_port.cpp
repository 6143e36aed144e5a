#include "fuelle/rigs/links/midi_port.h"

#include <algorithm>

#include <RtMidi.h>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/firmware/queue.h"
#include "fuelle/rigs/links/device_names.h"
#include "fuelle/rigs/links/waiting.h"

namespace fuelle {
namespace {

constexpr const char* midi_client_name = "fuelle";

std::vector<std::string> port_names(RtMidi& client, RtMidi::Api api) {
  std::vector<std::string> names;
  const unsigned count = client.getPortCount();
  for (unsigned number = 0; number < count; ++number) {
    names.push_back(RtMidi::getApiName(api) + ": " + decode_text(client.getPortName(number)));
  }
  return names;
}

// `Client` is RtMidiIn or RtMidiOut.
template <typename Client>
struct PortChoice {
  std::shared_ptr<Client> client;
  unsigned number;
  std::string name;
};

template <typename Client>
std::vector<PortChoice<Client>> find_ports() {
  const QuietProbing quiet;
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  std::vector<PortChoice<Client>> choices;
  for (const RtMidi::Api api : apis) {
    try {
      const auto client = std::make_shared<Client>(api, midi_client_name);
      unsigned number = 0;
      for (std::string& name : port_names(*client, api)) {
        choices.push_back({client, number++, std::move(name)});
      }
    } catch (const RtMidiError&) {
      // That system is not running here, so it has no ports.
      continue;
    }
  }
  return choices;
}

template <typename Client>
std::vector<std::string> names_of(const std::vector<PortChoice<Client>>& choices) {
  std::vector<std::string> names(choices.size());
  std::ranges::transform(choices, names.begin(), &PortChoice<Client>::name);
  return names;
}

// On the first system that is running.
template <typename Client>
PortChoice<Client> offer_port(const std::string& name) {
  const QuietProbing quiet;
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  const char* side = std::is_same_v<Client, RtMidiOut> ? "out" : "in";
  for (const RtMidi::Api api : apis) {
    try {
      const auto client = std::make_shared<Client>(api, name + "-" + side);
      client->openVirtualPort(side);
      return {client, 0, ""};
    } catch (const RtMidiError&) {
      continue;
    }
  }
  throw RigError(
      "there is no MIDI system to offer a port on; load ALSA's snd-seq, start JACK, or use a "
      "serial port");
}

template <typename Client>
PortChoice<Client> open_port(const std::string& wanted, const std::string& offered_as) {
  if (wanted.empty()) {
    return offered_as.empty() ? PortChoice<Client>() : offer_port<Client>(offered_as);
  }
  const std::vector<PortChoice<Client>> choices = find_ports<Client>();
  const PortChoice<Client>& choice =
      choices[choose_by_name(names_of(choices), wanted, "MIDI port")];
  try {
    choice.client->openPort(choice.number, std::is_same_v<Client, RtMidiOut> ? "out" : "in");
  } catch (const RtMidiError& error) {
    throw RigError("cannot open the MIDI port {}: {}; close any program that has it", choice.name,
                   error.getMessage());
  }
  return choice;
}

// RtMidi's own queue has no memory barriers, which an ARM host needs.
using MidiInbox = firmware::Queue<std::uint8_t, 1 << 16>;

// On RtMidi's thread. A message goes in whole or not at all.
void put_in_inbox(double /*delta_s*/, Bytes* message, void* inbox) {
  MidiInbox& queue = *static_cast<MidiInbox*>(inbox);
  if (queue.room() >= message->size()) {
    for (const std::uint8_t byte : *message) {
      queue.push(byte);
    }
  }
}

class MidiPorts final : public ByteLink {
 public:
  explicit MidiPorts(const MidiPortSetup& setup)
      : out_(open_port<RtMidiOut>(setup.to_device, setup.offered_as)),
        in_(open_port<RtMidiIn>(setup.from_device, setup.offered_as)),
        baud_(setup.baud) {
    if (in_.client) {
      in_.client->setCallback(put_in_inbox, inbox_.get());
      in_.client->ignoreTypes(false);
    }
  }

  ~MidiPorts() override {
    const QuietProbing quiet;
    finishes_within(2, [out = std::move(out_.client), in = std::move(in_.client),
                        kept_alive = inbox_]() mutable {
      out.reset();
      in.reset();
    });
  }

  void send(std::span<const std::uint8_t> bytes) override {
    try {
      if (out_.client) {
        out_.client->sendMessage(bytes.data(), bytes.size());
      }
    } catch (const RtMidiError& error) {
      throw RigError("cannot send to {}: {}; check that it is plugged in", out_.name,
                     error.getMessage());
    }
  }

  Bytes receive() override {
    Bytes bytes;
    for (; inbox_->front() != nullptr; inbox_->pop()) {
      bytes.push_back(*inbox_->front());
    }
    return bytes;
  }

  // Sending to a port that has gone raises no error.
  void require_present() override {
    if (out_.name.empty()) {
      return;
    }
    const std::vector<std::string> names = port_names(*out_.client, out_.client->getCurrentApi());
    if (std::ranges::find(names, out_.name) == names.end()) {
      throw RigError("the MIDI port {} has gone; check that the board is plugged in", out_.name);
    }
  }

  double byte_s() const override { return baud_ > 0 ? 10 / baud_ : 0; }
  double hold_s() const override { return 0.001; }

 private:
  // First, so that it is there before the thread that fills it.
  std::shared_ptr<MidiInbox> inbox_ = std::make_shared<MidiInbox>();
  PortChoice<RtMidiOut> out_;
  PortChoice<RtMidiIn> in_;
  double baud_;
};

}  // namespace

std::vector<std::string> list_midi_ports(MidiFlow flow) {
  return flow == MidiFlow::to_device ? names_of(find_ports<RtMidiOut>())
                                     : names_of(find_ports<RtMidiIn>());
}

std::unique_ptr<ByteLink> open_midi_ports(const MidiPortSetup& setup) {
  return std::make_unique<MidiPorts>(setup);
}

}  // namespace fuelle
