#include "experiments/records/terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "framework/solver/catalog.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

struct Term {
  const char* key;
  const char* peerKey;  ///< a peer's own option, which wins over the key
  const char* effect;
};

constexpr std::array kTerms{
    Term{"tolerance", "peer.tol", "a looser one is met sooner and more often, whatever the method"},
    Term{"max_iterations", "peer.max_iter", "a variant that may go on longer solves more, whatever the method"},
    Term{"max_evaluations", "max_evaluations", "a variant that may go on longer solves more, whatever the method"},
    Term{"time_limit", "peer.max_cpu_time", "a variant that may go on longer solves more, whatever the method"}};

/// The variants that share a value.
struct Side {
  double value = 0;
  std::string first;
  int others = 0;
};

std::vector<Side> sidesOf(const Results& study, const Term& term) {
  std::map<double, Side> sides;
  for (const VariantInfo& variant : study.variants) {
    auto entry = variant.settings.find(term.peerKey);
    if (entry == variant.settings.end()) entry = variant.settings.find(term.key);
    std::optional<double> value = entry == variant.settings.end() ? std::nullopt : parseNumber(entry->second);
    if (!value && term.key == std::string_view("max_evaluations")) value = kMaxEvaluations.fallback;
    if (!value) continue;
    const auto [side, isNew] = sides.try_emplace(*value, Side{*value, variant.name});
    if (!isNew) ++side->second.others;
  }
  std::vector<Side> rising;
  for (const auto& entry : sides) rising.push_back(entry.second);
  return rising;
}

std::string describeSide(const Side& side) {
  return fmt::format("{} for '{}'{}", formatNumber(side.value), side.first,
                     side.others > 0 ? fmt::format(" and {} more", side.others) : "");
}

}  // namespace

std::vector<std::string> unequalTerms(const Results& study) {
  std::vector<std::string> warnings;
  for (const Term& term : kTerms) {
    const std::vector<Side> sides = sidesOf(study, term);
    if (sides.size() < 2) continue;
    warnings.push_back(fmt::format("The variants are not compared on equal terms: their {} is {}{}, {} {}; {}.",
                                   term.key, sides.size() > 2 ? "from " : "", describeSide(sides.front()),
                                   sides.size() > 2 ? "up to" : "but", describeSide(sides.back()), term.effect));
  }
  return warnings;
}

}  // namespace ntrai
