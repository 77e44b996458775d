#include "experiments/plan/problems.hpp"

#include <algorithm>
#include <filesystem>

#include "experiments/plan/model_list.hpp"
#include "experiments/plan/starts.hpp"
#include "experiments/problems/bundled.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

bool isOverride(const Assignment& key) { return key.place.starts_with("--set "); }

/// The file's lists were written for the file's problems, so they may miss those of --set.
bool isOutdated(const StudyFile& file, const Assignment& list) {
  return isOverride(*findLast(file.experiment, "problems")) && !isOverride(list);
}

/// Picks the study's models by their names, or by their files.
class ModelPicker {
 public:
  ModelPicker(const StudyFile& file, const std::vector<ModelSource>& models, const std::vector<std::string>& names)
      : file_(file), models_(models), names_(names) {}

  [[nodiscard]] std::set<std::string> pick(const Assignment* list) const {
    if (list == nullptr) return {};
    std::set<std::string> picked;
    for (const std::string& item : splitList(list->value)) {
      std::set<std::string> found = pickByFile(*list, item);
      Assignment one = *list;
      one.value = '"' + item + '"';
      found.merge(pickNames(one, names_, !found.empty() || isOutdated(file_, *list)));
      picked.merge(found);
    }
    return picked;
  }

 private:
  [[nodiscard]] std::set<std::string> pickByFile(const Assignment& list, const std::string& item) const {
    if (item.find_first_of("./") == std::string::npos) return {};
    const std::string path = list.path(item);
    std::set<std::string> picked;
    for (std::size_t k = 0; k < models_.size(); ++k) {
      const std::filesystem::path file = models_[k].location;
      if (models_[k].isFile() && (file == path || fitsGlob(path, file) || fitsGlob(item, file.filename()))) {
        picked.insert(names_[k]);
      }
    }
    return picked;
  }

  const StudyFile& file_;
  const std::vector<ModelSource>& models_;
  const std::vector<std::string>& names_;
};

std::map<std::string, std::string> chosenFamilies(const StudyFile& file, const ModelPicker& picker) {
  std::map<std::string, std::string> families;
  for (const Assignment& family : file.families) {
    if (family.value.empty()) family.fail("name the problems of the family '" + family.key + "'");
    for (const std::string& name : picker.pick(&family)) {
      const auto [earlier, isNew] = families.emplace(name, family.key);
      if (!isNew) family.fail("'" + name + "' is already in the family '" + earlier->second + "'");
    }
  }
  for (const std::string& name : picker.pick(findLast(file.experiment, "independent"))) families.emplace(name, name);
  return families;
}

std::map<std::string, double> givenOptima(const StudyFile& file, const std::vector<std::string>& names) {
  std::map<std::string, double> optima;
  for (const Assignment& optimum : file.optimum) {
    const double value = optimum.number();
    if (const std::optional<std::string> name = matchName(optimum.key, names)) {
      optima[*name] = value;
    } else if (!isOutdated(file, optimum)) {
      optimum.fail("'" + optimum.key + "' is not one of the study's problems: " + suggestion(optimum.key, names));
    }
  }
  return optima;
}

/// Crosses each model with the values of the parameters that it has.
class ProblemPlanner {
 public:
  ProblemPlanner(const StudyFile& file, const Grid& sweep, Plan& plan) : file_(file), sweep_(sweep), plan_(plan) {}

  void add(const ModelSource& model, const ProblemInfo& named, bool traced) {
    const std::vector<std::string> parameters = parameterNames(model);
    std::set<std::map<std::string, double>> seen;
    for (std::size_t k = 0; k < static_cast<std::size_t>(sweep_.size()); ++k) {
      ModelSource source = model;
      apply(file_.model, parameters, source);
      const std::map<std::string, std::string> swept = apply(sweep_.point(k), parameters, source);
      if (!seen.insert(source.options.parameters).second) continue;
      ProblemInfo info = named;
      info.name = nameWithValues(named.model, swept);
      info.arguments = source.arguments();
      for (const auto& [parameter, value] : source.options.parameters) info.parameters[parameter] = formatNumber(value);
      if (plan_.manifest.perturbation != StartChoice().perturbation) {
        info.arguments.insert(info.arguments.end(), {"--perturbation", formatNumber(plan_.manifest.perturbation)});
      }
      plan_.manifest.study.problems.push_back(std::move(info));
      plan_.manifest.problemHashes.push_back(source.hash());
      plan_.manifest.traced.push_back(traced);
      plan_.sources.push_back(std::move(source));
    }
  }

  void requireAllUsed() const {
    for (const Assignment& key : file_.model + sweep_.point(0)) {
      if (used_.contains(key.place)) continue;
      key.fail("no problem of the study has a scalar param '" + key.key +
               "': " + suggestion(key.key, {known_.begin(), known_.end()}));
    }
  }

 private:
  std::vector<std::string> parameterNames(const ModelSource& model) {
    if (file_.model.empty() && sweep_.axes.empty()) return {};
    try {
      std::vector<std::string> names = model.parameterNames();
      known_.insert(names.begin(), names.end());
      return names;
    } catch (const InputError&) {
      return {};  // its runs will be invalid_model, with the reason
    }
  }

  std::map<std::string, std::string> apply(const Assignments& keys, const std::vector<std::string>& parameters,
                                           ModelSource& source) {
    std::map<std::string, std::string> applied;
    for (const Assignment& key : keys) {
      const std::optional<std::string> name = matchName(key.key, parameters);
      if (!name) continue;
      applied[*name] = formatNumber(source.options.parameters[*name] = key.number());
      used_.insert(key.place);
    }
    return applied;
  }

  const StudyFile& file_;
  const Grid& sweep_;
  Plan& plan_;
  std::set<std::string> used_;
  std::set<std::string> known_;
};

}  // namespace

std::set<std::string> pickNames(const Assignment& list, const std::vector<std::string>& names, bool lenient) {
  std::set<std::string> picked;
  for (const std::string& item : splitList(list.value)) {
    const std::string word = lowerCase(item);
    if (word == "none" || word == "false" || word == "no") continue;
    if (word == "all" || word == "true" || word == "yes") return {names.begin(), names.end()};
    std::vector<std::string> found = bundledSet(word);
    const bool glob = item.find_first_of("*?[") != std::string::npos;
    if (const std::optional<std::string> name = matchName(item, names)) {
      found.push_back(*name);
    } else if (glob) {
      std::copy_if(names.begin(), names.end(), std::back_inserter(found),
                   [&](const std::string& each) { return fitsGlob(item, each); });
    }
    picked.insert(found.begin(), found.end());
    if (!found.empty() || lenient) continue;
    if (glob) list.fail("'" + item + "' matches none of the study's problems");
    std::vector<std::string> known = bundledSetNames();
    known.insert(known.begin(), names.begin(), names.end());
    list.fail("'" + item + "' is not one of the study's problems: " + suggestion(item, known));
  }
  return picked;
}

std::vector<ModelSource> listStudyModels(const Assignment& given) {
  Assignment list = given;
  const std::vector<std::string> items = splitList(given.value);
  if (std::any_of(items.begin(), items.end(), [](const std::string& item) { return item.starts_with('~'); })) {
    list.value.clear();
    for (const std::string& item : items) list.value += '"' + expandHome(item) + "\", ";
  }
  try {
    return listModels(list);
  } catch (const InputError& error) {
    // A path may hold spaces, so they are taken for missing commas only if commas would mend the list.
    Assignment mended = list;
    mended.value.clear();
    for (std::string item : splitList(list.value)) {
      for (std::size_t space = 0; (space = item.find_first_of(" \t")) != std::string::npos;) {
        mended.value += item.substr(0, space) + ", ";
        item = std::string(trimmed(item.substr(space)));
      }
      mended.value += item + ", ";
    }
    if (splitList(mended.value).size() == splitList(list.value).size()) throw;
    mended.value.resize(mended.value.size() - 2);
    try {
      listModels(mended);
    } catch (const InputError&) {
      throw error;
    }
    list.fail("put commas between the names: " + list.key + " = " + mended.value);
  }
}

void planProblems(const StudyFile& file, std::vector<ModelSource> models, const Grid& sweep, Plan& plan) {
  const std::vector<std::string> names = distinctNames(models);
  const Assignment* relax = findLast(file.experiment, "relax_integers");
  const Assignment* lift = findLast(file.experiment, "lift_kinks");
  const ModelPicker picker(file, models, names);
  const std::set<std::string> excluded = picker.pick(findLast(file.experiment, "exclude"));
  const std::set<std::string> traced = picker.pick(findLast(file.experiment, "trace"));
  std::map<std::string, std::string> families = chosenFamilies(file, picker);
  const std::map<std::string, double> optima = givenOptima(file, names);
  ProblemPlanner planner(file, sweep, plan);
  for (std::size_t k = 0; k < models.size(); ++k) {
    if (excluded.contains(names[k])) continue;
    models[k].options.relaxIntegers = relax != nullptr && relax->flag();
    models[k].options.liftKinks = lift == nullptr || lift->flag();
    ProblemInfo named{.model = names[k], .family = families[names[k]]};
    if (optima.contains(names[k])) named.givenOptimum = optima.at(names[k]);
    planner.add(models[k], named, traced.contains(names[k]));
  }
  if (plan.sources.empty()) findLast(file.experiment, "exclude")->fail("this leaves no problem");
  planner.requireAllUsed();
}

}  // namespace ntrai
