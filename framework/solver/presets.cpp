#include "framework/solver/presets.hpp"

#include <algorithm>

#include "framework/solver/catalog.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"
#include "ntrai/settings.hpp"

namespace ntrai {

Settings Settings::preset(std::string_view name) {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : presetFiles()) {
    names.emplace_back(file.name);
    if (file.name != lowerCase(name)) continue;
    Settings settings;
    const std::vector<IniSection> sections = parseIni(file.text, "preset " + names.back());
    for (const IniEntry& entry : sections.front().entries) {
      if (std::ranges::find(slots(), entry.key, &SlotInfo::name) != slots().end())
        settings.choose(entry.key, entry.value);
    }
    for (const IniEntry& entry : sections.front().entries) {
      if (std::ranges::find(slots(), entry.key, &SlotInfo::name) == slots().end()) settings.set(entry.key, entry.value);
    }
    return settings;
  }
  throw InputError("unknown preset '" + std::string(name) + "': " + suggestion(name, names));
}

}  // namespace ntrai
