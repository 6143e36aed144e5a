#include "commands.h"

namespace fuelle {

Commands Commands::group(const std::string& name, const std::string& summary,
                         const std::string& example) {
  CLI::App& command = *app_.add_subcommand(name, summary)->require_subcommand(1);
  command.footer("Example:\n  " + example);
  return {command, terminal_, exit_status_};
}

CLI::App& Commands::add_command(const std::string& name, const std::string& summary,
                                const std::string& example, std::function<int(Terminal&)> run) {
  CLI::App& command = *app_.add_subcommand(name, summary);
  command.footer("Example:\n  " + example);
  command.add_flag("--json", terminal_.json, "Print one JSON document in place of text");
  command.callback([&terminal = terminal_, &status = exit_status_, run = std::move(run)] {
    status = run(terminal);
  });
  return command;
}

}  // namespace fuelle
