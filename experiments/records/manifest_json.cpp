#include <algorithm>
#include <nlohmann/json.hpp>

#include "experiments/records/manifest.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

using Json = nlohmann::json;

std::string text(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

/// An item a line, and never all in memory as a tree: a sweep may have 100,000 variants.
template <class Item>
std::string lines(std::size_t count, const Item& item) {
  std::string list = "[";
  for (std::size_t k = 0; k < count; ++k) list += (k == 0 ? "\n    " : ",\n    ") + item(k);
  return list + "\n  ]";
}

/// Without the library's tree, which would take most of the time of a large sweep of small runs.
void appendQuoted(std::string& json, const std::string& value) {
  const auto plain = [](char letter) { return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\'; };
  if (std::all_of(value.begin(), value.end(), plain)) {
    json.append(1, '"').append(value).append(1, '"');
  } else {
    json += text(value);
  }
}

std::string variantJson(const VariantInfo& variant, std::uint64_t hash) {
  std::string json = text({{"name", variant.name},
                           {"group", variant.group},
                           {"swept", variant.swept},
                           {"arguments", variant.arguments},
                           {"ingredients", variant.ingredients},
                           {"pinned", variant.pinned},
                           {"sample", variant.sample},
                           {"hash", toHex(hash)}});
  json.back() = ',';
  if (!variant.timing.empty()) json += "\"timing\":" + text(variant.timing) + ',';
  json += "\"settings\":{";
  for (const auto& [key, value] : variant.settings) {
    if (json.back() != '{') json += ',';
    appendQuoted(json, key);
    json += ':';
    appendQuoted(json, value);
  }
  return json + "}}";
}

Json ablationJson(const AblationInfo& ablation) {
  Json refused = Json::array();
  for (const auto& each : ablation.refused)
    refused.push_back({{"ingredients", each.ingredients}, {"reason", each.reason}});
  return {{"from", ablation.from},
          {"to", ablation.to},
          {"design", ablation.design},
          {"slots", ablation.slots},
          {"refused", refused}};
}

AblationInfo readAblation(const Json& json) {
  AblationInfo ablation{json.at("from"), json.at("to"), json.at("design"), json.at("slots"), {}};
  for (const Json& each : json.at("refused")) ablation.refused.push_back({each.at("ingredients"), each.at("reason")});
  return ablation;
}

std::uint64_t readHash(const Json& json) {
  const std::optional<std::uint64_t> hash = fromHex(json.get<std::string>());
  if (!hash) throw InputError(text(json) + " is not a hash");
  return *hash;
}

Json numberOrNull(std::optional<double> number) { return number ? Json(*number) : Json(); }

/// Format version 1 lacks some fields.
std::optional<double> optionalNumber(const Json& json, const char* field) {
  if (!json.contains(field) || json.at(field).is_null()) return std::nullopt;
  return json.at(field).get<double>();
}

Json kindJson(const ProblemKind& kind) {
  return {{"n", kind.n},
          {"equalities", kind.equalities},
          {"inequalities", kind.inequalities},
          {"bounds", kind.bounds},
          {"nonlinear", kind.nonlinear},
          {"objective", kind.objective},
          {"classification", kind.classification},
          {"fingerprint", toHex(kind.fingerprint)},
          {"optimum", numberOrNull(kind.optimum)}};
}

ProblemKind readKind(const Json& json) {
  return {json.at("n"),
          json.at("equalities"),
          json.at("inequalities"),
          json.at("bounds"),
          json.at("nonlinear"),
          json.at("objective"),
          json.at("classification"),
          readHash(json.at("fingerprint")),
          optionalNumber(json, "optimum")};
}

void readLists(const Json& json, Manifest& manifest) {
  Results& study = manifest.study;
  for (const Json& each : json.at("problems")) {
    study.problems.push_back({each.at("name"), each.at("model"), each.at("parameters"), each.at("arguments")});
    ProblemInfo& problem = study.problems.back();
    problem.family = each.value("family", "");
    problem.givenOptimum = optionalNumber(each, "optimum");
    if (each.contains("lifted_hash")) problem.liftedHash = readHash(each.at("lifted_hash"));
    if (each.contains("distortion")) each.at("distortion").get_to(problem.distortion);
    if (each.contains("levels")) each.at("levels").get_to(problem.levels);
    if (each.contains("kind") && !each.at("kind").is_null()) problem.kind = readKind(each.at("kind"));
    manifest.problemHashes.push_back(readHash(each.at("hash")));
    manifest.traced.push_back(each.at("traced").get<bool>());
  }
  study.baseline = -1;
  for (const Json& each : json.at("variants")) {
    if (each.at("name") == json.at("baseline")) study.baseline = static_cast<int>(study.variants.size());
    study.variants.push_back({each.at("name"), each.at("group"), each.at("settings"), each.at("swept"),
                              each.at("arguments"), each.at("ingredients")});
    if (each.contains("pinned")) each.at("pinned").get_to(study.variants.back().pinned);
    study.variants.back().sample = each.value("sample", 0);
    study.variants.back().timing = each.value("timing", "");
    manifest.variantHashes.push_back(readHash(each.at("hash")));
  }
}

void requireSane(const Manifest& manifest) {
  constexpr std::size_t kMostRunsRead = 100'000'000;
  const Results& study = manifest.study;
  if (study.baseline < 0) throw InputError("the baseline is not one of the variants");
  const Shard& shard = manifest.shard;
  if (study.problems.empty() || study.starts < 1 || manifest.runs() > kMostRunsRead || shard.count < 1 ||
      shard.count > Shard::kMost || shard.index < 0 || shard.index > shard.count ||
      (study.ablation && study.ablation->slots.size() > kMostIngredients)) {
    throw InputError("its counts are out of range");
  }
}

Manifest readManifest(const Json& json) {
  Manifest manifest;
  Results& study = manifest.study;
  json.at("name").get_to(study.name);
  json.at("command").get_to(study.command);
  json.at("environment").get_to(study.environment);
  json.at("starts").get_to(study.starts);
  json.at("seed").get_to(study.seed);
  json.at("warnings").get_to(study.warnings);
  json.at("perturbation").get_to(manifest.perturbation);
  json.at("memory_limit").get_to(manifest.memoryLimit);
  manifest.traceRejected = json.value("trace_rejected", false);
  manifest.tracePoints = json.value("trace_points", false);
  study.solved = json.value("solved", "");
  study.accuracy = json.value("accuracy", study.accuracy);
  if (json.contains("report")) json.at("report").get_to(study.presentation);
  manifest.repeats = json.value("repeats", Json(1)) == "auto" ? Manifest::kAutomaticRepeats : json.value("repeats", 1);
  manifest.build = readHash(json.at("environment").at("build"));
  manifest.shard = {json.at("shard").at("index"), json.at("shard").at("count")};
  if (!json.at("ablation").is_null()) study.ablation = readAblation(json.at("ablation"));
  if (json.contains("inputs")) manifest.inputs = text(json.at("inputs"));
  readLists(json, manifest);
  requireSane(manifest);
  return manifest;
}

}  // namespace

std::string kindText(const ProblemKind& kind) { return text(kindJson(kind)); }

ProblemKind parseKind(std::string_view text) { return readKind(Json::parse(text)); }

std::string manifestJson(const Manifest& manifest) {
  const Results& study = manifest.study;
  const auto problem = [&](std::size_t k) {
    const ProblemInfo& each = study.problems[k];
    Json json({{"name", each.name},
               {"model", each.model},
               {"parameters", each.parameters},
               {"arguments", each.arguments},
               {"family", each.family},
               {"kind", each.kind ? kindJson(*each.kind) : Json()},
               {"optimum", numberOrNull(each.givenOptimum)},
               {"hash", toHex(manifest.problemHashes[k])},
               {"traced", static_cast<bool>(manifest.traced[k])}});
    if (each.liftedHash) json["lifted_hash"] = toHex(*each.liftedHash);
    if (!each.distortion.empty()) json["distortion"] = each.distortion;
    if (!each.levels.empty()) json["levels"] = each.levels;
    return text(json);
  };
  const auto variant = [&](std::size_t k) { return variantJson(study.variants[k], manifest.variantHashes[k]); };
  std::string json;
  const auto field = [&](const char* name, const std::string& value) {
    json.append(json.empty() ? "{\n  \"" : ",\n  \"").append(name).append("\": ").append(value);
  };
  field("format_version", text(Manifest::kFormatVersion));
  field("name", text(study.name));
  field("command", text(study.command));
  field("environment", text(study.environment));
  field("runs", text(manifest.runs()));
  field("baseline", text(study.variants[study.baseline].name));
  field("starts", text(study.starts));
  field("seed", text(study.seed));
  field("perturbation", text(manifest.perturbation));
  field("memory_limit", text(manifest.memoryLimit));
  field("repeats", text(manifest.repeats == Manifest::kAutomaticRepeats ? Json("auto") : Json(manifest.repeats)));
  field("trace_rejected", text(manifest.traceRejected));
  if (manifest.tracePoints) field("trace_points", text(true));
  if (!study.solved.empty()) {
    field("solved", text(study.solved));
    field("accuracy", text(study.accuracy));
  }
  if (!study.presentation.empty()) field("report", text(study.presentation));
  field("shard", text({{"index", manifest.shard.index}, {"count", manifest.shard.count}}));
  field("warnings", text(study.warnings));
  field("ablation", text(study.ablation ? ablationJson(*study.ablation) : Json()));
  if (!manifest.inputs.empty()) field("inputs", manifest.inputs);
  field("problems", lines(study.problems.size(), problem));
  field("variants", lines(study.variants.size(), variant));
  return json + "\n}\n";
}

Manifest parseManifest(std::string_view json, const std::string& origin) {
  const std::string damaged = origin + ": not a manifest that this version of ntrai can read: ";
  try {
    const Json tree = Json::parse(json);
    if (const int version = tree.at("format_version"); version < 1 || version > Manifest::kFormatVersion) {
      throw InputError("its format version is " + text(tree.at("format_version")) + ", so it needs a newer ntrai");
    }
    return readManifest(tree);
  } catch (const Json::exception& error) {
    throw InputError(damaged + error.what());
  } catch (const InputError& error) {
    throw InputError(damaged + error.what());
  }
}

}  // namespace ntrai
