#include "fuelle/rigs/deploy/sources.h"

#include <vector>

namespace fuelle {

EmbeddedFiles sources_needed_by(const std::vector<std::string>& roots) {
  const EmbeddedFiles& all = embedded_files();
  constexpr std::string_view include = "#include \"fuelle/";

  EmbeddedFiles needed;
  for (std::vector<std::string> waiting = roots; !waiting.empty();) {
    const std::string path = waiting.back();
    waiting.pop_back();
    const std::string_view text = all.at(path);
    if (!needed.emplace(path, text).second) {
      continue;
    }
    for (std::size_t at = 0; (at = text.find(include, at)) != std::string_view::npos;) {
      at += include.size();
      waiting.emplace_back(text.substr(at, text.find('"', at) - at));
    }
    // "wavetable.h" goes with "wavetable.cpp" and "wavetable_neon.cpp".
    const std::string stem = path.substr(0, path.rfind('.'));
    for (const auto& other : all) {
      const bool is_variant =
          other.first.starts_with(stem + "_") && other.first.ends_with("_neon.cpp");
      if (other.first == stem + ".cpp" || is_variant) {
        waiting.push_back(other.first);
      }
    }
  }
  return needed;
}

}  // namespace fuelle
