#include "experiments/plan/variants.hpp"

#include <algorithm>
#include <set>

#include "experiments/plan/ablation.hpp"
#include "experiments/plan/keys.hpp"
#include "experiments/plan/pins.hpp"
#include "experiments/records/manifest.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

class VariantPlanner {
 public:
  VariantPlanner(const StudyFile& file, const Grid& sweep, Results& study)
      : file_(file), sweep_(sweep), study_(study) {}

  void planSections(const std::function<void(double)>& admit) {
    sections_ = file_.variants;
    if (sections_.empty()) sections_.push_back({.name = loneName(), .place = file_.path});
    double points = 0;
    for (const VariantSection& section : sections_) points += gridOf(section).size();
    admit(points);
    for (const VariantSection& section : sections_) addSection(section);
  }

  void planAblation(const Assignments& section, const std::function<void(double)>& admit) {
    if (!sweep_.axes.empty()) {
      sweep_.axes[0].keys[0].fail(
          "an ablation can sweep only a model's parameters and distortions; put a solver's key in [solver]");
    }
    for (const VariantSection& variant : file_.variants) {
      if (!variant.sweep.empty()) variant.sweep[0].fail("an ablation works out its own variants, and cannot sweep one");
    }
    Assignments keys = section;
    const Resolution from = ablationEnd(keys, "from");
    const Resolution to = ablationEnd(keys, "to");
    Ablation ablation = designAblation(keys, from.entries, to.entries, resolver_);
    admit(static_cast<double>(ablation.mixtures.size()));
    for (const Mixture& mixture : ablation.mixtures) {
      names_.insert(mixture.name);
      std::vector<std::string> fromFrom = resolver_.arguments(mixture.entries, from.preset);
      std::vector<std::string> fromTo = resolver_.arguments(mixture.entries, to.preset);
      study_.variants.push_back({mixture.name,
                                 mixture.name,
                                 mixture.entries,
                                 {},
                                 fromTo.size() < fromFrom.size() ? fromTo : fromFrom,
                                 mixture.ingredients});
    }
    study_.ablation = std::move(ablation.info);
    for (const VariantSection& variant : file_.variants) {
      if (variant.name != sections_[0].name && variant.name != sections_[1].name) addPeerBesideAblation(variant);
    }
  }

  /// A key of the file may lose its strategy to --set: that is what the user asked for.
  void requireAllUsed() {
    if (firstUnused() == nullptr) return;
    for (const VariantSection& section : sections_) {
      const Grid grid = gridOf(section);
      for (std::size_t k = 0; k < points(grid); ++k) resolver_.resolve(file_.solver + section.keys + grid.point(k));
    }
    const Assignment* unused = firstUnused();
    if (unused == nullptr) return;
    const auto hasOwn = [&](const VariantSection& section) { return findLast(section.sweep, unused->key) != nullptr; };
    if (unused->place == placeInSweep(unused->key) && std::any_of(sections_.begin(), sections_.end(), hasOwn)) {
      unused->fail("'" + unused->key + "' would have no effect: each variant that has it sweeps it in [sweep NAME]");
    }
    refuseUnused(*unused);
  }

  /// The name of a swept variant stands for its point that the sweep leaves unchanged, or else for its first.
  void chooseBaseline(const Assignment& baseline) {
    const std::vector<VariantInfo>& variants = study_.variants;
    std::vector<std::string> names;
    for (const VariantInfo& variant : variants) names.push_back(variant.name);
    for (const VariantSection& section : sections_) names.push_back(section.name);
    for (const auto& alias : spelledOut_) names.push_back(alias.first);
    std::optional<std::string> wanted;
    for (const std::string& name : names) {
      if (name == baseline.value || (!wanted && lowerCase(name) == lowerCase(baseline.value))) wanted = name;
    }
    if (!wanted) {
      baseline.fail("the baseline '" + baseline.value + "' is not a variant: " + suggestion(baseline.value, names));
    }
    if (spelledOut_.contains(*wanted)) wanted = spelledOut_.at(*wanted);
    auto found = std::find_if(variants.begin(), variants.end(), [&](const auto& each) { return each.name == wanted; });
    if (found == variants.end()) found = unsweptPoint(*wanted);
    study_.baseline = static_cast<int>(found - variants.begin());
  }

  /// Ahead of all others, since they change what every figure means.
  void warnOfOverrides() {
    const VariantInfo& baseline = study_.variants[study_.baseline];
    std::vector<std::string> warnings;
    for (const PinWatch& watch : watches_) {
      for (std::string& warning : watch.warnings(baseline)) warnings.push_back(std::move(warning));
    }
    study_.warnings.insert(study_.warnings.begin(), warnings.begin(), warnings.end());
  }

 private:
  static std::size_t points(const Grid& grid) { return static_cast<std::size_t>(grid.size()); }

  [[nodiscard]] Grid gridOf(const VariantSection& section) const {
    return crossed(sweep_, readSweep(section.sweep, study_.seed).methods);
  }

  [[nodiscard]] std::string placeInSweep(const std::string& key) const {
    const Assignment* axis = findLast(file_.sweep, key);
    return axis != nullptr ? axis->place : "";
  }

  static bool isSampled(const Grid& grid, const Entries& swept) {
    return std::any_of(grid.axes.begin(), grid.axes.end(), [&](const Axis& axis) {
      return axis.sampled && std::any_of(axis.keys.begin(), axis.keys.end(),
                                         [&](const Assignment& key) { return swept.contains(key.key); });
    });
  }

  Resolution resolve(const VariantSection& section, const Assignments& point = {}) {
    return resolver_.resolve(methodLayers(file_, section, point));
  }

  std::string loneName() {
    for (const Axis& axis : sweep_.axes) {
      if (findLast(axis.keys, "preset") != nullptr || findLast(axis.keys, "peer") != nullptr) return "solver";
    }
    return resolve({}).label();
  }

  /// The keys of the point that decide something in this method.
  static Entries sweptValues(const Assignments& point, const Resolution& resolution) {
    Entries swept;
    for (const Assignment& key : point) {
      if (decides(key, resolution)) swept[key.key] = valueIn(resolution, key.key).value_or(key.value);
    }
    return swept;
  }

  void addSection(const VariantSection& section) {
    const std::size_t before = study_.variants.size();
    std::set<std::uint64_t> seen;
    std::map<std::string, std::vector<std::string>> refused;
    const Grid grid = gridOf(section);
    PinWatch& watch = watches_.emplace_back(section);
    for (std::size_t k = 0; k < points(grid); ++k) {
      const Assignments point = grid.point(k);
      Resolution resolution = resolve(section, point);
      if (!seen.insert(Hash().add(resolution.entries).value()).second) continue;
      Entries swept = sweptValues(point, resolution);
      std::string name = nameWithValues(section.name, swept);
      const int sample = isSampled(grid, swept) ? static_cast<int>(k + 1) : 0;
      if (sample > 0) {
        const std::string brief = section.name + "[" + std::to_string(sample) + "]";
        if (!resolution.conflict) spelledOut_.emplace(name, brief);
        name = brief;
      }
      if (resolution.conflict) {
        refused[*resolution.conflict].push_back(name);
        continue;
      }
      if (!names_.insert(name).second) throw InputError(section.place + ": two variants would be named '" + name + "'");
      std::vector<std::string> arguments = resolver_.arguments(resolution.entries, resolution.preset);
      watch.observe(resolution);
      study_.variants.push_back({std::move(name), section.name, std::move(resolution.entries), std::move(swept),
                                 std::move(arguments), 0, watch.pinned(), sample});
    }
    for (const auto& [reason, names] : refused) {
      const std::string which =
          "'" + names[0] + "'" + (names.size() > 1 ? " and " + std::to_string(names.size() - 1) + " more" : "");
      if (study_.variants.size() == before) throw InputError(section.place + ": " + which + " cannot run: " + reason);
      study_.warnings.push_back("The sweep leaves out " + which + ", which cannot run: " + reason);
    }
  }

  void addPeerBesideAblation(const VariantSection& variant) {
    if (!resolve(variant).preset.empty()) {
      throw InputError(variant.place + ": [ablation] works out its own variants, and only peers may stand beside " +
                       "them: remove this one, or name it in 'from' or 'to'");
    }
    sections_.push_back(variant);
    addSection(variant);
  }

  /// An end is a variant of the file or a preset. Its name is put in canonical form.
  Resolution ablationEnd(Assignments& keys, const std::string& which) {
    const Assignment* given = findLast(keys, which);
    if (given == nullptr) {
      throw InputError(file_.path + ": [ablation] needs '" + which + "', as in from = paper and to = default");
    }
    Assignment end = *given;
    const auto variant = std::find_if(file_.variants.begin(), file_.variants.end(),
                                      [&](const auto& each) { return lowerCase(each.name) == lowerCase(end.value); });
    sections_.push_back(
        variant != file_.variants.end()
            ? *variant
            : VariantSection{lowerCase(end.value), end.place, {{"preset", end.value, end.place, ""}}, {}});
    Resolution resolution = resolve(sections_.back());
    if (resolution.preset.empty()) end.fail("a peer has no slots to ablate");
    if (resolution.conflict) end.fail("'" + end.value + "' cannot run: " + *resolution.conflict);
    if (variant != file_.variants.end()) watches_.emplace_back(*variant).observe(resolution);
    end.value = sections_.back().name;
    keys.push_back(end);
    return resolution;
  }

  [[nodiscard]] bool isOwnSweep(const Assignments* layer) const {
    return std::any_of(sections_.begin(), sections_.end(), [&](const auto& each) { return &each.sweep == layer; });
  }

  [[nodiscard]] const Assignment* firstUnused() const {
    std::vector<const Assignments*> layers{&file_.solver, &file_.overrides};
    for (const VariantSection& section : sections_) {
      layers.insert(layers.end(), {&section.keys, &section.overrides, &section.sweep});
    }
    for (const Axis& axis : sweep_.axes) layers.push_back(&axis.keys);
    for (const Assignments* layer : layers) {
      for (const Assignment& key : *layer) {
        if (!resolver_.used(key) && !(isSweepSetting(key) && isOwnSweep(layer))) return &key;
      }
    }
    return nullptr;
  }

  std::vector<VariantInfo>::const_iterator unsweptPoint(const std::string& group) {
    const auto section =
        std::find_if(sections_.begin(), sections_.end(), [&](const auto& each) { return each.name == group; });
    const Entries unswept = resolve(*section).entries;
    const std::vector<VariantInfo>& variants = study_.variants;
    const auto first = std::find_if(variants.begin(), variants.end(), [&](const auto& v) { return v.group == group; });
    const auto same =
        std::find_if(first, variants.end(), [&](const auto& v) { return v.group == group && v.settings == unswept; });
    return same != variants.end() ? same : first;
  }

  const StudyFile& file_;
  const Grid& sweep_;
  Results& study_;
  MethodResolver resolver_;
  std::vector<VariantSection> sections_;
  std::set<std::string> names_;
  std::map<std::string, std::string> spelledOut_;  ///< from a sampled point's name with its values, to its short one
  std::vector<PinWatch> watches_;
};

}  // namespace

bool decides(const Assignment& key, const Resolution& resolution) {
  const auto winner = resolution.places.find(key.key);
  return winner != resolution.places.end() && winner->second == key.place;
}

std::optional<std::string> valueIn(const Resolution& resolution, const std::string& key) {
  if (const auto entry = resolution.entries.find(key); entry != resolution.entries.end()) return entry->second;
  if (key == "preset") return resolution.preset;
  return key == "peer" ? std::optional<std::string>("none") : std::nullopt;
}

Assignments methodLayers(const StudyFile& file, const VariantSection& section, const Assignments& point) {
  const Assignments limit{{.key = "time_limit", .value = "60", .place = "the default"}};
  return limit + file.solver + section.keys + point + file.overrides + section.overrides;
}

void planVariants(const StudyFile& file, const Grid& sweep, const std::function<void(double)>& admit, Results& study) {
  VariantPlanner planner(file, sweep, study);
  if (file.ablation) {
    planner.planAblation(*file.ablation, admit);
  } else {
    planner.planSections(admit);
  }
  planner.requireAllUsed();
  if (const Assignment* baseline = findLast(file.experiment, "baseline")) planner.chooseBaseline(*baseline);
  planner.warnOfOverrides();
}

}  // namespace ntrai
