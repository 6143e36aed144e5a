#include "fuelle/rigs/deploy/export.h"

#include <algorithm>
#include <array>

#include "fuelle/analysis/base/error.h"
#include "fuelle/analysis/base/text.h"
#include "fuelle/analysis/io/text_file.h"
#include "fuelle/rigs/deploy/flash.h"
#include "fuelle/rigs/deploy/sources.h"
#include "fuelle/rigs/resources/installation.h"
#include "fuelle/synth/checksum.h"

namespace fuelle {
namespace {

using ProjectFiles = std::map<std::string, std::string>;

constexpr std::size_t kibibyte = 1024;

// A string compiles in far less time and memory than a list of numbers.
std::string embedded_bytes(const std::string& name, const std::shared_ptr<const Bytes>& bytes) {
  std::string text = fmt::format("alignas(4) static const std::uint8_t {}_bytes[] =\n    \"", name);
  std::size_t count = 0;
  for (const std::uint8_t byte : bytes ? *bytes : Bytes()) {
    text += fmt::format("\\{:03o}{}", byte, ++count % 23 == 0 ? "\"\n    \"" : "");
  }
  return text + fmt::format("\";\nconst synth::Span<const std::uint8_t> {0}({0}_bytes, {1});\n\n",
                            name, count);
}

std::string exported_source(const Patch& patch, std::size_t memory_bytes, bool in_sdram) {
  std::string text = fmt::format(
      "// Written by `fuelle export`.\n#include "
      "\"fuelle/firmware/ports/exported.h\"\n\n{1}#include \"fuelle/synth/{0}/{0}.h\"\n\n"
      "namespace fuelle {{\nnamespace firmware {{\nnamespace exported {{\n\n"
      "const synth::EngineType& engine = synth::{0}::engine_type;\n\n"
      "static std::uint8_t {2}memory_bytes[{3}];\nconst synth::Span<std::uint8_t> "
      "memory(memory_bytes);\n\n"
      "static const InitialSetting setting_rows[] = {{\n",
      patch.engine->name, in_sdram ? "#include \"daisy_seed.h\"\n" : "",
      in_sdram ? "DSY_SDRAM_BSS " : "", memory_bytes);
  for (const Setting& setting : patch.settings) {
    text += fmt::format("    {{{}, {:#}F}},  // {}\n", setting.row, setting.value,
                        patch.engine->parameters[setting.row].name);
  }
  text += fmt::format(
      "    {{}},\n}};\nconst synth::Span<const InitialSetting> settings(setting_rows, {});\n\n",
      patch.settings.size());
  return text + embedded_bytes("data", patch.data) + embedded_bytes("wave", patch.wave) +
         embedded_bytes("tuning", patch.tuning) +
         "}  // namespace exported\n}  // namespace firmware\n}  // namespace fuelle\n";
}

// Headers keep their folders. Sources lie flat, since libDaisy needs their names to differ.
ProjectFiles project_sources(const Patch& patch, const std::string& port) {
  ProjectFiles files;
  for (const auto& [path, text] :
       sources_needed_by({port, fmt::format("synth/{0}/{0}.h", patch.engine->name)})) {
    const std::string flat =
        path == port ? Path(port).filename().string() : joined(words(path, "/"), "_");
    files[path.ends_with(".h") ? "fuelle/" + path : flat] = text;
  }
  return files;
}

// Room for another compiler to round a table's size the other way.
std::size_t memory_with_margin(const Patch& patch, double rate_hz) {
  return patch.memory_bytes(rate_hz) / 8 * 9 + kibibyte;
}

std::string add_bela_files(const Patch& patch, ProjectFiles& files) {
  files = project_sources(patch, "firmware/ports/bela/render.cpp");
  // Later boards run at 48 kHz.
  files["exported.cpp"] = exported_source(
      patch, std::max(memory_with_margin(patch, 44100), memory_with_margin(patch, 48000)), false);
  return "Copy the folder's contents into an empty Bela project, and build it with "
         "CPPFLAGS=-std=c++14.";
}

std::string add_daisy_files(const Patch& patch, ProjectFiles& files) {
  // What libDaisy with USB MIDI leaves of each place that a program can run from.
  constexpr std::size_t internal_room = 33 * kibibyte;
  constexpr std::size_t sram_room = 385 * kibibyte;
  constexpr std::size_t qspi_room = 7840 * kibibyte;

  files = project_sources(patch, "firmware/ports/daisy/main.cpp");
  std::vector<std::string> sources = {"exported.cpp"};
  // With the maths library, code comes to less than this share of its source.
  double flash_bytes = 0;
  for (const auto& [name, text] : files) {
    flash_bytes += 0.45 * static_cast<double>(text.size());
    if (name.ends_with(".cpp")) {
      sources.push_back(name);
    }
  }
  for (const auto& bytes : {patch.data, patch.wave, patch.tuning}) {
    flash_bytes += bytes ? static_cast<double>(bytes->size()) : 0;
  }
  const std::size_t memory_bytes = memory_with_margin(patch, 48014.32);
  if (flash_bytes > qspi_room || memory_bytes > 64 * megabyte) {
    throw InputError(
        "this takes {:.1f} MB of flash and {:.1f} MB of RAM, and a Daisy has 7.6 and 64; capture "
        "fewer notes",
        flash_bytes / megabyte, static_cast<double>(memory_bytes) / megabyte);
  }
  const std::string place = flash_bytes <= internal_room
                                ? "BOOT_NONE"
                                : (flash_bytes <= sram_room ? "BOOT_SRAM" : "BOOT_QSPI");
  // From SRAM, a program has only the 128 KiB of DTCM for its data and stack.
  const std::size_t fast_ram_room = (place == "BOOT_SRAM" ? 48 : 384) * kibibyte;

  files["exported.cpp"] = exported_source(patch, memory_bytes, memory_bytes > fast_ram_room);
  files["Makefile"] = fmt::format(
      "# Written by `fuelle export`.\nTARGET = fuelle\nAPP_TYPE = {}\nLIBDAISY_DIR ?= "
      "../../libDaisy\nC_INCLUDES = -I.\n"
      "OPT = -O2 -fno-math-errno\nCPP_SOURCES = \\\n  {}\n\nSYSTEM_FILES_DIR = "
      "$(LIBDAISY_DIR)/core\ninclude $(SYSTEM_FILES_DIR)/Makefile\n",
      place, joined(sources, " \\\n  "));
  return fmt::format("Run `make LIBDAISY_DIR=...` there. {}",
                     place == "BOOT_NONE"
                         ? "It fits the internal flash."
                         : "It is too large for the internal flash, so the board needs the Daisy "
                           "bootloader (`make program-boot`), and the DFU address 0x90040000.");
}

ExportedFirmware export_due_image(const Patch& patch, const Path& folder) {
  if (std::string_view(patch.engine->name) != "organ" || !patch.settings.empty()) {
    throw InputError(
        "the Due runs the organ alone, and takes its settings over MIDI; give --engine organ, and "
        "no --set");
  }
  Bytes image = read_bytes(require_board_file("images/due.bin"), megabyte);
  std::ranges::copy(patch.wave ? *patch.wave : Bytes(), std::back_inserter(image));
  const Path path = folder / "due.bin";
  write_bytes(path, image);
  write_bytes(folder / "due.elf", read_bytes(require_board_file("images/due.elf"), 64 * megabyte));
  return {{path, folder / "due.elf"}, build_in_image(path), "Flash due.bin with `fuelle flash`."};
}

}  // namespace

ExportedFirmware export_firmware(std::string_view board, const Patch& patch, const Path& folder) {
  const std::array<std::string, 3> boards = {"bela", "daisy", "due"};
  const std::string name = lower_case(board);
  if (std::ranges::find(boards, name) == boards.end()) {
    throw InputError("there is no export for \"{}\"; {}", board, suggestion(board, boards));
  }
  if (name == "due") {
    return export_due_image(patch, folder);
  }

  ProjectFiles files;
  ExportedFirmware exported{.next_step = name == "bela" ? add_bela_files(patch, files)
                                                        : add_daisy_files(patch, files)};
  Bytes whole;
  for (const auto& file : files) {
    whole.insert(whole.end(), file.second.begin(), file.second.end());
  }
  exported.build = fmt::format("{}-{:08x}", FUELLE_VERSION, synth::crc32(whole));
  files["build_id.h"] = fmt::format(
      "#pragma once\n#define FUELLE_MARKED_BUILD \"fuelle-build:{}\"\n", exported.build);
  for (const auto& [path, text] : files) {
    write_text(exported.files.emplace_back(folder / path), text);
  }

  return exported;
}

}  // namespace fuelle
