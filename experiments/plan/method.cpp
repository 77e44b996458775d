#include "experiments/plan/method.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/plan/keys.hpp"
#include "experiments/plan/kinks.hpp"
#include "experiments/plugins/plugins.hpp"
#include "experiments/records/history.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

constexpr std::string_view kPeerPrefix = "peer.";
const std::string kDefaultPreset = "default";

/// Null if our own loop is to run.
const Assignment* chosenPeer(const Assignments& assignments) {
  for (const Assignment& each : assignments) {
    if (each.key != "peer") continue;
    std::vector<std::string> names = peerNames();
    names.emplace_back("none");
    if (std::ranges::find(names, lowerCase(each.value)) == names.end()) {
      each.fail("unknown peer '" + each.value + "': " + suggestion(lowerCase(each.value), names));
    }
  }
  const Assignment* peer = findLast(assignments, "peer");
  return peer != nullptr && lowerCase(peer->value) != "none" ? peer : nullptr;
}

Entries withoutKinks(Entries entries) {
  entries.erase(kLiftKinks);
  return entries;
}

/// The value of a peer.NAME key, checked and in canonical form.
std::string peerOption(const std::string& peer, const Assignment& option) {
  return option.blame([&] {
    if (option.key != "peer.command") {
      return checkPeerOption(peer, option.key.substr(kPeerPrefix.size()), option.value);
    }
    std::string command = option.value;
    if (command.find('/') != std::string::npos) {
      command = option.path(command);
      if (command.find('/') == std::string::npos) command.insert(0, "./");
    }
    findProgram(command);
    return command;
  });
}

Peer makePeer(const Entries& entries) {
  Peer peer{entries.at("peer"), {}, requireNumber(entries.at("tolerance")), requireNumber(entries.at("time_limit"))};
  for (const auto& [key, value] : entries) {
    if (key.starts_with(kPeerPrefix)) peer.options[key.substr(kPeerPrefix.size())] = value;
  }
  if (entries.contains("max_evaluations"))
    peer.maxEvaluations = std::lround(requireNumber(entries.at("max_evaluations")));
  if (entries.contains("max_iterations")) {
    peer.options.emplace(peerDriver(peer.name).iterationOption(), entries.at("max_iterations"));
  }
  return peer;
}

/// Changes the settings, whose entries are `given`, into the wanted ones, and returns the changes as KEY=VALUE.
std::vector<std::string> changeInto(Settings& settings, const Entries& given, const Entries& wanted) {
  std::vector<std::string> changes;
  const auto change = [&](const std::string& key, const std::string& value) {
    settings.set(key, value);
    changes.push_back(key + "=" + value);
  };
  // A choice of `bounds` may change later slots.
  for (const auto& [key, value] : wanted) {
    if (isSlot(key) && settings.strategy(key) != value) change(key, value);
  }
  const Entries changed = changes.empty() ? Entries() : settings.entries();
  const Entries& present = changes.empty() ? given : changed;
  for (const auto& [key, value] : wanted) {
    if (!isSlot(key) && present.at(key) != value) change(key, value);
  }
  return changes;
}

}  // namespace

const MethodResolver::Preset& MethodResolver::preset(const std::string& name) {
  const auto found = presets_.find(name);
  return found != presets_.end() ? found->second : presets_.emplace(name, Preset{Settings::preset(name)}).first->second;
}

void MethodResolver::use(const Assignment& assignment, Resolution& resolution) {
  used_.insert(assignment.place);
  resolution.places[assignment.key] = assignment.place;
}

Settings MethodResolver::chooseStrategies(const Assignments& assignments, Resolution& resolution) {
  resolution.preset = kDefaultPreset;
  for (const Assignment& each : assignments) {
    if (each.key != "preset") continue;
    resolution.preset = lowerCase(each.value);
    each.blame([&] { preset(resolution.preset); });
    use(each, resolution);
  }
  Settings settings = preset(resolution.preset).settings;
  for (const Assignment& each : assignments) {
    if (!isSlot(each.key)) continue;
    use(each, resolution);
    // A strategy that a higher layer replaces must not take the preset's parameters with it.
    if (&each == findLast(assignments, each.key)) {
      each.blame([&] { settings.set(each.key, each.value); });
    } else {
      each.blame([&] { Settings(settings).set(each.key, each.value); });
    }
  }
  return settings;
}

void MethodResolver::resolveOwn(const Assignments& assignments, Resolution& resolution) {
  Settings settings = chooseStrategies(assignments, resolution);
  for (const Assignment& each : assignments) {
    if (isSlot(each.key) || !settings.has(each.key)) continue;
    each.blame([&] { settings.set(each.key, each.value); });
    use(each, resolution);
  }
  resolution.entries = settings.entries();
  resolution.conflict = settings.conflict();
}

void MethodResolver::resolvePeer(const Assignments& assignments, const Assignment& peer, Resolution& resolution) {
  const std::string name = lowerCase(peer.value);
  peer.blame([&] { return peerBuild(name, {}); });  // refuses a peer that is not installed
  const bool limited = !peerDriver(name).iterationOption().empty();
  Settings limits = preset(kDefaultPreset).settings;
  Entries& entries = resolution.entries;
  for (const Assignment& each : assignments) {
    if (each.key == "max_evaluations" && runsApart({{"peer", name}})) {
      each.fail("peer = " + name + " evaluates the model itself, so it cannot be held to max_evaluations: leave it " +
                "out, or limit only the other variants");
    }
    if (each.key == "tolerance" || each.key == "time_limit" || each.key == "max_evaluations" ||
        (each.key == "max_iterations" && limited)) {
      each.blame([&] { limits.set(each.key, each.value); });
      use(each, resolution);
    } else if (each.key == "preset") {
      each.blame([&] { preset(lowerCase(each.value)); });
      used_.insert(each.place);  // the peer replaces it, as another preset would
    } else if (each.key.starts_with(kPeerPrefix) && (each.key != "peer.command" || name == "ampl")) {
      const std::array<std::string, 4> question{name, each.place, each.key, each.value};
      if (!peerOptions_.contains(question)) peerOptions_.emplace(question, peerOption(name, each));
      entries[each.key] = peerOptions_.at(question);
      use(each, resolution);
    }
  }
  if (name == "ampl" && !entries.contains("peer.command")) {
    peer.fail("peer = ampl needs peer.command, the name or path of a program that speaks the AMPL protocol");
  }
  for (const auto& [key, value] : limits.entries()) {
    if (key == "tolerance" || key == "time_limit" || resolution.places.contains(key)) entries[key] = value;
  }
  entries["peer"] = name;
}

Resolution MethodResolver::resolve(const Assignments& assignments) {
  Resolution resolution;
  for (const Assignment& each : assignments) {
    if (each.key == "peer") use(each, resolution);
  }
  if (const Assignment* peer = chosenPeer(assignments)) {
    resolvePeer(assignments, *peer, resolution);
  } else {
    resolveOwn(assignments, resolution);
  }
  for (const Assignment& each : assignments) {
    if (each.key != kLiftKinks) continue;
    resolution.entries[kLiftKinks] = each.flag() ? "true" : "false";
    use(each, resolution);
  }
  return resolution;
}

Method MethodResolver::method(const Entries& entries) {
  if (entries.contains("peer")) return makePeer(entries);
  const Preset& base = preset(kDefaultPreset);
  Settings settings = base.settings;
  changeInto(settings, base.entries, withoutKinks(entries));
  return settings;
}

std::vector<std::string> MethodResolver::arguments(const Entries& entries, const std::string& presetName) {
  std::vector<std::string> words;
  if (entries.contains("peer")) {
    for (const auto& [key, value] : entries) words.insert(words.end(), {"--set", key + "=" + value});
    return words;
  }
  words = {"--preset", presetName};
  const Preset& base = preset(presetName);
  Settings settings = base.settings;
  std::vector<std::string> changes = changeInto(settings, base.entries, withoutKinks(entries));
  if (keepsKinks(entries)) changes.push_back(std::string(kLiftKinks) + "=false");
  for (const std::string& change : changes) words.insert(words.end(), {"--set", change});
  std::set<std::string> plugins;
  for (const Addition& strategy : addedStrategiesIn(entries)) {
    const std::string plugin = pluginOf(strategy);
    if (!plugin.empty() && plugins.insert(plugin).second) words.insert(words.end(), {"--plugin", plugin});
  }
  return words;
}

double toleranceOf(const Method& method) {
  const auto* settings = std::get_if<Settings>(&method);
  return settings != nullptr ? settings->parameters("")[kTolerance] : std::get<Peer>(method).tolerance;
}

std::map<std::string, std::string> describePeer(const Entries& entries) {
  if (!entries.contains("peer")) return {};
  const Peer peer = makePeer(entries);
  const PeerBuild build = peerBuild(peer.name, peer.options);
  if (build.version.empty()) return {};
  return {{peer.name, build.version}, {peer.name + "_linear_solver", build.linearSolver}};
}

Resolution resolveAlone(const Assignments& base, const Assignments& overrides) {
  MethodResolver resolver;
  const Assignments all = base + overrides;
  Resolution resolution = resolver.resolve(all);
  for (const Assignment& each : all) {
    if (!resolver.used(each)) resolver.resolve(base);
    if (!resolver.used(each)) refuseUnused(each);
  }
  if (resolution.conflict) throw InputError(*resolution.conflict);
  return resolution;
}

}  // namespace ntrai
