#include "experiments/records/manifest.hpp"

#include <bit>

namespace ntrai {
namespace {

template <class Info>
std::string compare(const std::vector<Info>& a, const std::vector<std::uint64_t>& aHashes, const std::vector<Info>& b,
                    const std::vector<std::uint64_t>& bHashes, const std::string& kind, const std::string& change) {
  for (std::size_t i = 0; i < a.size() && i < b.size(); ++i) {
    if (a[i].name != b[i].name) return "other " + kind + "s";
    if (aHashes[i] != bHashes[i]) return change + " " + kind + " '" + a[i].name + "'";
  }
  return a.size() == b.size() ? "" : "other " + kind + "s";
}

}  // namespace

std::size_t Manifest::runs() const {
  return study.problems.size() * static_cast<std::size_t>(study.starts) * study.variants.size();
}

Run Manifest::run(std::size_t number) const {
  const std::size_t point = number / study.variants.size();
  const auto starts = static_cast<std::size_t>(study.starts);
  return {static_cast<int>(point / starts), static_cast<int>(number % study.variants.size()),
          static_cast<int>(point % starts) + 1};
}

RunKey Manifest::key(const Run& run) const {
  Hash hash;
  hash.add(build).add(problemHashes[run.problem]).add(variantHashes[run.variant]);
  hash.add(static_cast<std::uint64_t>(memoryLimit)).add(static_cast<std::uint64_t>(run.start));
  if (run.start > 1) hash.add(study.seed).add(std::bit_cast<std::uint64_t>(perturbation));
  if (repeats != 1) hash.add("repeats").add(static_cast<std::uint64_t>(repeats));
  if (const auto& distortion = study.problems[run.problem].distortion; !distortion.empty()) hash.add(distortion);
  if (!study.solved.empty()) hash.add("history");
  return hash.value();
}

std::uint64_t Manifest::modelHash(std::size_t problem) const {
  const ProblemInfo& info = study.problems[problem];
  const std::uint64_t model = info.liftedHash.value_or(problemHashes[problem]);
  return info.distortion.empty() ? model : Hash().add(model).add(info.distortion).value();
}

bool Manifest::isTraced(const Run& run) const {
  return run.start == 1 && traced[run.problem] && !study.variants[run.variant].settings.contains("peer");
}

// Where there are enough starting points to balance the shards, all variants of one stay together, so that their
// times come from one machine.
int Manifest::shardOf(std::size_t number) const {
  constexpr std::size_t kFewestPointsAShard = 4;
  const auto count = static_cast<std::size_t>(shard.count);
  const bool together = runs() / study.variants.size() >= kFewestPointsAShard * count;
  return static_cast<int>((together ? number / study.variants.size() : number) % count) + 1;
}

std::string repeatsText(int repeats) {
  return repeats == Manifest::kAutomaticRepeats ? "auto" : std::to_string(repeats);
}

std::string nameWithValues(const std::string& name, const std::map<std::string, std::string>& values) {
  std::string list;
  for (const auto& [key, value] : values) list.append(list.empty() ? "" : " ").append(key).append("=").append(value);
  return list.empty() ? name : name + "[" + list + "]";
}

std::string difference(const Manifest& a, const Manifest& b) {
  if (a.build != b.build) return "another build of the program";
  if (a.problemHashes.front() != b.problemHashes.front() && a.modelHash(0) == b.modelHash(0))
    return "another choice of lift_kinks";
  for (const std::string& found :
       {compare(a.study.variants, a.variantHashes, b.study.variants, b.variantHashes, "variant", "other settings of"),
        compare(a.study.problems, a.problemHashes, b.study.problems, b.problemHashes, "problem",
                "another model text of")}) {
    if (!found.empty()) return found;
  }
  for (std::size_t k = 0; k < a.study.problems.size(); ++k) {
    if (a.study.problems[k].distortion != b.study.problems[k].distortion) return "another distortion";
  }
  if (a.study.solved.empty() != b.study.solved.empty()) return "a study that differs in having the key 'solved'";
  if (a.memoryLimit != b.memoryLimit) return "another memory limit";
  if (a.repeats != b.repeats) return "another number of repeats";
  const Run last{.start = a.study.starts};
  return a.study.starts == b.study.starts && a.key(last) == b.key(last) ? "" : "other starts or another seed";
}

}  // namespace ntrai
