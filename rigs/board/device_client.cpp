#include "fuelle/rigs/board/device_client.h"

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/io/text_file.h"

namespace fuelle {

using firmware::Command;
using firmware::PacketReader;
using firmware::PacketWriter;

std::optional<Bytes> DeviceClient::try_request(const PacketWriter& request, double patience_s) {
  constexpr double poll_s = 0.02;
  const Bytes bytes(request.bytes().begin(), request.bytes().end());
  const Command expected =
      firmware::reply_to(PacketReader({&bytes[1], bytes.size() - 2}).command());
  synth::MidiParser parser;
  for (int poll = 0; poll * poll_s < patience_s; ++poll) {
    Performance performance{.seconds = poll_s};
    if (poll == 0) {
      performance.midi.push_back({0, bytes});
    }
    Recording recording;
    board_.play(performance, recording);
    for (const std::uint8_t byte : recording.replies) {
      if (parser.feed(byte) != synth::MidiParser::Found::sysex) {
        continue;
      }
      const PacketReader reply(parser.sysex());
      // A board that has just started may refuse the half of a request that it heard.
      const bool refused = reply.is_ours() && reply.command() == Command::refused &&
                           expected != firmware::reply_to(Command::identify);
      if (refused || (reply.is_ours() && reply.command() == expected)) {
        return Bytes(parser.sysex().begin(), parser.sysex().end());
      }
    }
  }
  return std::nullopt;
}

Bytes DeviceClient::request(const PacketWriter& request, std::string_view purpose) {
  const std::optional<Bytes> reply = try_request(request, board_.traits().timeout_s);
  if (!reply) {
    throw RigError("the board stopped answering when asked to {}; check its cable and power",
                   purpose);
  }
  if (PacketReader(*reply).command() == Command::refused) {
    throw RigError("the board refused to {}; flash it with this version's firmware", purpose);
  }
  return *reply;
}

Identity DeviceClient::identify() {
  constexpr double retry_s = 0.25;
  const BoardTraits traits = board_.traits();
  for (int attempt = 0; attempt * retry_s < traits.timeout_s; ++attempt) {
    if (const std::optional<Bytes> bytes = try_request(PacketWriter(Command::identify), retry_s)) {
      PacketReader reply(*bytes);
      Identity identity = {decode_text(reply.text()), decode_text(reply.text()), reply.real(),
                           static_cast<int>(reply.number())};
      if (!reply.complete() || !synth::is_supported_rate(static_cast<float>(identity.rate_hz))) {
        continue;
      }
      if (!traits.expected_build.empty() && identity.build != traits.expected_build) {
        throw RigError("the board reports the build \"{}\", not \"{}\"; flash it again",
                       identity.build, traits.expected_build);
      }
      return identity;
    }
  }
  throw RigError(
      "the board did not answer within {:g} s; check its cable and baud rate, or put "
      "\"firmware\": \"other\" in the rig file if it does not run Fuelle's firmware",
      traits.timeout_s);
}

void DeviceClient::apply(const Patch& patch) {
  request(PacketWriter(Command::defaults), "restore its defaults");
  for (const Setting& setting : patch.settings) {
    const char* name = patch.engine->parameters[setting.row].name;
    request(PacketWriter(Command::set_parameter).text(name).real(setting.value),
            fmt::format("set {}", name));
  }
  request(PacketWriter(Command::reset).number(patch.seed), "reset");
}

void DeviceClient::start_clicks(std::uint32_t frames_apart) {
  request(PacketWriter(Command::clicks).number(frames_apart), "click");
}

Json DeviceClient::telemetry() {
  const Bytes bytes = request(PacketWriter(Command::telemetry), "report its load");
  PacketReader reply(bytes);
  const double percent_per_permille = reply.number() != 0 ? 0.1 : not_measured;
  Json figures;
  figures["mean_load_percent"] = reply.number() * percent_per_permille;
  figures["peak_load_percent"] = reply.number() * percent_per_permille;
  for (const char* count : {"peak_voices", "underruns", "lost_bytes"}) {
    figures[count] = reply.number();
  }
  return figures;
}

}  // namespace fuelle
