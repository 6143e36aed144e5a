#include "fuelle/rigs/record/logger.h"

#include <algorithm>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/table.h"
#include "fuelle/rigs/links/waiting.h"

namespace fuelle {
namespace {

std::optional<double> pressure_in_row(const std::string& header, const std::string& line) {
  const TableRow names = {0, words(header, "\t\r")};
  const TableRow row = {0, words(line, "\t\r")};
  const auto inner = names.column({"PInterna"});
  const auto outer = names.column({"PExterna_Calibrada", "PExterna_Cruda"});
  const std::optional<double> inner_hpa = inner ? parse_number(row.cell(*inner)) : std::nullopt;
  const std::optional<double> outer_hpa = outer ? parse_number(row.cell(*outer)) : std::nullopt;
  return inner_hpa && outer_hpa ? std::optional(100 * (*inner_hpa - *outer_hpa)) : std::nullopt;
}

}  // namespace

Logger::Logger(std::unique_ptr<ByteLink> link, bool equalise, double timeout_s)
    : link_(std::move(link)) {
  keep_trying(timeout_s, [&] {
    // An earlier program may have left it running.
    command('0');
    if (!answers('?', '@', 0.3)) {
      throw RigError("the logger does not answer; check its port, or record without it");
    }
  });
  if (equalise && !answers('=', '+', timeout_s)) {
    throw RigError("the logger does not equalise its sensors; restart it, or use --no-equalise");
  }
}

Logger::~Logger() {
  try {
    command('0');
  } catch (const RigError&) {
    // One that has gone needs no stopping.
    return;
  }
}

void Logger::command(char letter) {
  link_->send(Bytes{static_cast<std::uint8_t>(letter)});
}

bool Logger::answers(char question, char answer, double timeout_s) {
  command(question);
  for (const double end_s = host_now_s() + timeout_s; host_now_s() < end_s; sleep_s(0.01)) {
    if (read().find(answer) != std::string::npos) {
      return true;
    }
  }
  return false;
}

void Logger::start() {
  read();
  line_.clear();
  pressure_pa_.reset();
  command('1');
}

std::string Logger::stop() {
  command('0');
  sleep_s(0.1);
  return read();
}

std::string Logger::read() {
  const Bytes bytes = link_->receive();
  for (const std::uint8_t byte : bytes) {
    if (byte != '\n') {
      line_ += static_cast<char>(byte);
    } else if (const std::string line = std::exchange(line_, "");
               line.find('!') != std::string::npos) {
      header_ = line.substr(line.find('!'));
    } else if (const std::optional<double> pressure_pa = pressure_in_row(header_, line)) {
      pressure_pa_ = pressure_pa;
    }
  }
  return {bytes.begin(), bytes.end()};
}

}  // namespace fuelle
