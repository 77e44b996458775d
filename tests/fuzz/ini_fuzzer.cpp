// sources: framework/text/*.cpp framework/solver/catalog.cpp framework/solver/settings.cpp experiments/records/hash.cpp
// sources: experiments/plan/assignment.cpp experiments/plan/keys.cpp experiments/plan/study_file.cpp
// sources: framework/solver/released/former_keys.cpp experiments/plan/sweep.cpp experiments/plan/values.cpp
// libraries: -lfmt
// seeds: configs/*.ini configs/presets/*.ini tests/experiments/records/version1/study.ini

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "experiments/plan/keys.hpp"
#include "experiments/plan/study_file.hpp"
#include "experiments/plan/sweep.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/ini.hpp"

namespace {

/// Each key must be found on the line that is given for it.
void checkLines(const std::string& text) {
  std::vector<std::string_view> lines;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t end = std::min(rest.find('\n'), rest.size() - 1);
    lines.push_back(rest.substr(0, end + 1));
    rest.remove_prefix(end + 1);
  }
  for (const ntrai::IniSection& section : ntrai::parseIni(text, "input")) {
    if (!ntrai::trimmed(lines.at(section.line - 1)).starts_with('[')) std::abort();
    for (const ntrai::IniEntry& entry : section.entries) {
      const std::string_view line = lines.at(entry.line - 1);
      if (ntrai::canonicalKey(section.name, ntrai::unquoted(line.substr(0, line.find('=')))) != entry.key) std::abort();
    }
  }
}

}  // namespace

// What follows a '|' is given as if to --set.
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  const std::string all = ntrai::decodeText({reinterpret_cast<const char*>(data), size}, "input");
  const std::string text = all.substr(0, all.find('|'));
  checkLines(text);
  ntrai::StudyFile study = ntrai::parseStudyFile(text, "input");
  if (text.size() < all.size()) ntrai::applyOverride(study, all.substr(text.size() + 1));
  const ntrai::Sweep sweep = ntrai::readSweep(study.sweep, 1);
  for (const ntrai::Assignment& key : sweep.methods.point(size) + sweep.models.point(size) + study.solver) {
    if (key.key.size() % 2 == 0) ntrai::refuseUnused(key);
  }
  return 0;
} catch (const ntrai::InputError&) {
  return 0;
}
