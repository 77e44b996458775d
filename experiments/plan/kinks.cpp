#include "experiments/plan/kinks.hpp"

namespace ntrai {

StudyFile withKinksByVariant(StudyFile study) {
  Assignments keys = study.solver + study.overrides + study.sweep + study.tune.value_or(Assignments());
  for (const VariantSection& variant : study.variants) keys = keys + variant.keys + variant.overrides + variant.sweep;
  const Assignment* own = findLast(keys, kLiftKinks);
  if (own == nullptr) return study;
  if (study.ablation)
    own->fail("an ablation lifts the kinks for all its variants or for none: put this in [experiment]");
  const Assignment* shared = findLast(study.experiment, kLiftKinks);
  study.solver.insert(study.solver.begin(),
                      shared != nullptr ? *shared : Assignment{kLiftKinks, "true", "the default"});
  std::erase_if(study.experiment, [](const Assignment& key) { return key.key == kLiftKinks; });
  return study;
}

bool keepsKinks(const std::map<std::string, std::string>& settings) {
  const auto found = settings.find(kLiftKinks);
  return found != settings.end() && found->second == "false";
}

}  // namespace ntrai
