#include "experiments/plan/model_source.hpp"

#include <algorithm>
#include <filesystem>

#include "experiments/plugins/plugins.hpp"
#include "experiments/problems/bundled.hpp"
#include "experiments/records/hash.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {

namespace fs = std::filesystem;

std::unique_ptr<CompiledProblem> ModelSource::load() const {
  if (own) return own->load(options);
  return bundled ? loadModelText(findBundledProblem(location)->text, location, options)
                 : loadModelFile(location, options);
}

std::string ModelSource::name() const { return isFile() ? fs::path(location).stem().string() : location; }

std::uint64_t ModelSource::hash() const {
  Hash hash;
  hash.add(name()).add(options.relaxIntegers ? "relaxed" : "");
  if (!options.liftKinks) hash.add("kinks kept");
  for (const auto& [parameter, value] : options.parameters) hash.add(parameter).add(formatNumber(value));
  if (own) return hash.add("registered").add(own->fingerprint).value();
  if (bundled) return hash.add(findBundledProblem(location)->text).value();
  for (const std::string& file : modelFiles(location)) {
    try {
      hash.add(readFile(file));
    } catch (const InputError&) {
      hash.add("unreadable");  // load() will say why, in the problem's rows
    }
  }
  return hash.value();
}

std::vector<std::string> ModelSource::parameterNames() const {
  if (own) {
    std::vector<std::string> names;
    names.reserve(own->parameters.size());
    for (const auto& [name, value] : own->parameters) names.push_back(name);
    return names;
  }
  return bundled ? scalarParametersOfText(findBundledProblem(location)->text, location)
                 : scalarParametersOfFile(location);
}

std::vector<std::string> ModelSource::arguments() const {
  const bool mistakable = isFile() && (findBundledProblem(lowerCase(location)) != nullptr || findOwnProblem(location));
  std::vector<std::string> words{mistakable ? "./" + location : location};
  if (const std::string plugin = own ? pluginOf({kProblemKind, location}) : ""; !plugin.empty()) {
    words.insert(words.end(), {"--plugin", plugin});
  }
  for (const auto& [parameter, value] : options.parameters) {
    words.insert(words.end(), {"--set", "model." + parameter + "=" + formatNumber(value)});
  }
  if (options.relaxIntegers) words.emplace_back("--relax-integers");
  if (!options.liftKinks) words.emplace_back("--keep-kinks");
  return words;
}

ModelSource findModel(const std::string& location) {
  if (findBundledProblem(lowerCase(location)) != nullptr) return {.location = lowerCase(location), .bundled = true};
  if (const auto own = findOwnProblem(location)) return {.location = own->name, .own = own};
  std::error_code ignored;
  if (fs::exists(location, ignored) || location.find_first_of("./") != std::string::npos) return {.location = location};
  std::vector<std::string> names;
  for (const char* ending : {".mod", ".nl", ".SIF", ".sif"}) {
    if (fs::exists(location + ending, ignored)) names.push_back(location + ending);
  }
  if (names.empty()) {
    for (const BundledProblem& problem : bundledProblems()) names.push_back(problem.name);
    for (const auto& problem : ownProblems()) names.push_back(problem->name);
  }
  throw InputError("'" + location + "' is neither a file nor a bundled problem (`ntrai list problems` shows those): " +
                   suggestion(location, names));
}

std::optional<std::string> matchName(const std::string& given, const std::vector<std::string>& names) {
  if (std::find(names.begin(), names.end(), given) != names.end()) return given;
  const auto alike = [&](const std::string& name) { return lowerCase(name) == lowerCase(given); };
  if (std::count_if(names.begin(), names.end(), alike) != 1) return std::nullopt;
  return *std::find_if(names.begin(), names.end(), alike);
}

void setParameters(ModelSource& source, const Assignments& parameters) {
  if (parameters.empty()) return;
  std::error_code ignored;
  // A pipe can be read only once, so there the name must be exact, and load() checks it.
  const bool readTwice = !source.isFile() || fs::is_regular_file(source.location, ignored);
  const std::vector<std::string> names = readTwice ? source.parameterNames() : std::vector<std::string>();
  for (const Assignment& parameter : parameters) {
    const std::optional<std::string> name = readTwice ? matchName(parameter.key, names) : parameter.key;
    if (!name) {
      const bool sif = lowerCase(source.location).ends_with(".sif");
      parameter.fail(source.location + " has no " + (sif ? "$-PARAMETER '" : "scalar param '") + parameter.key +
                     "': " + suggestion(parameter.key, names));
    }
    source.options.parameters[*name] = parameter.number();
  }
}

}  // namespace ntrai
