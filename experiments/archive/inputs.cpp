#include "experiments/archive/inputs.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "experiments/plan/model_list.hpp"
#include "experiments/plan/problems.hpp"
#include "framework/text/decode.hpp"

namespace ntrai {
namespace {

nlohmann::json modelsJson(const StudyFile& file, const Plan& plan) {
  std::set<std::string> bareNames;
  for (const ModelSource& source : plan.sources) bareNames.insert(source.name());
  const std::vector<ModelSource> models = listStudyModels(*findLast(file.experiment, "problems"));
  const std::vector<std::string> names = distinctNames(models);
  nlohmann::json list = nlohmann::json::array();
  for (std::size_t k = 0; k < models.size(); ++k) {
    if (!bareNames.contains(models[k].name())) continue;
    nlohmann::json model{{"name", names[k]}, {"location", models[k].location}};
    if (models[k].isFile()) model["hash"] = toHex(contentHash(models[k].location));
    list.push_back(std::move(model));
  }
  return list;
}

std::set<std::string> unfiledAdditions(const std::vector<Plugin>& plugins, const Plan& plan) {
  std::set<Addition> used;
  for (const VariantInfo& variant : plan.manifest.study.variants) {
    for (Addition& each : addedStrategiesIn(variant.settings)) used.insert(std::move(each));
  }
  for (const ModelSource& source : plan.sources) {
    if (source.own && !source.own->fingerprint.empty()) used.emplace(kProblemKind, source.own->name);
  }
  std::set<std::string> unfiled;
  for (const Addition& addition : used) {
    const auto has = [&](const Plugin& plugin) { return plugin.additions.contains(addition); };
    if (std::ranges::none_of(plugins, has)) unfiled.insert(describeAddition(addition));
  }
  return unfiled;
}

}  // namespace

std::uint64_t contentHash(const std::string& modelFile) { return ModelSource{.location = modelFile}.hash(); }

std::uint64_t fileHash(const std::string& path) { return Hash().add(readFile(path)).value(); }

void noteInputs(const StudyFile& file, const std::vector<std::string>& overrides, const std::vector<Plugin>& plugins,
                Plan& plan) {
  nlohmann::json json{{"study", file.text},
                      {"set", overrides},
                      {"models", modelsJson(file, plan)},
                      {"plugins", nlohmann::json::array()},
                      {"unfiled", unfiledAdditions(plugins, plan)}};
  for (const Plugin& plugin : plugins) {
    nlohmann::json files;
    for (const std::string& path : plugin.files) files[path] = toHex(fileHash(path));
    json["plugins"].push_back({{"path", plugin.path}, {"files", files}});
  }
  plan.manifest.inputs = json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

Inputs parseInputs(const std::string& json, const std::string& origin) try {
  const nlohmann::json tree = nlohmann::json::parse(json);
  const auto hashIn = [](const nlohmann::json& text) { return fromHex(text.get<std::string>()).value_or(0); };
  Inputs inputs{.study = tree.at("study"), .overrides = tree.at("set"), .unfiled = tree.at("unfiled")};
  for (const nlohmann::json& each : tree.at("models")) {
    const bool isFile = each.contains("hash");
    inputs.models.push_back({each.at("name"), each.at("location"), isFile, isFile ? hashIn(each.at("hash")) : 0});
  }
  for (const nlohmann::json& each : tree.at("plugins")) {
    Inputs::PluginFiles& plugin = inputs.plugins.emplace_back(Inputs::PluginFiles{each.at("path")});
    for (const auto& [path, hash] : each.at("files").items()) plugin.files[path] = hashIn(hash);
    plugin.files.try_emplace(plugin.path);
  }
  return inputs;
} catch (const nlohmann::json::exception& error) {
  throw InputError(origin + ": its 'inputs' are damaged: " + error.what());
}

}  // namespace ntrai
