#include <algorithm>
#include <deque>

#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// C_k = max of the last M_k merit values. With |g| the largest component of the Lagrangian's projected gradient,
/// M_k = M_k-1 + 1 if |g| >= steep, M_k-1 - 1 if |g| < flat, and else M_k-1. So the rule is most lenient far from a
/// solution. M grows by one at most, so a value that has left the window never comes back, and C_k never rises.
class AdaptiveMemory final : public Reference {
 public:
  static constexpr Parameter<int> kInitial{"initial", 10, atLeast(1), "M_0, which counts the current iterate"};
  static constexpr Parameter<int> kShortest{"shortest", 3, atLeast(1), "the least M"};
  static constexpr Parameter<int> kLongest{"longest", 15, between(1, 1e6), "the largest M"};
  static constexpr Parameter<double> kSteep{"steep", 0.1, atLeast(0), "the scaled gradient from which M grows"};
  static constexpr Parameter<double> kFlat{"flat", 1e-3, atLeast(0), "the scaled gradient below which M shrinks"};

  explicit AdaptiveMemory(const Parameters& parameters)
      : memory_(parameters[kInitial]),
        shortest_(parameters[kShortest]),
        longest_(parameters[kLongest]),
        steep_(parameters[kSteep]),
        flat_(parameters[kFlat]) {}

  static std::optional<std::string> conflict(const Settings& settings) {
    const Parameters& p = settings.parameters(kSlot);
    if (p[kShortest] > p[kInitial] || p[kInitial] > p[kLongest])
      return "reference.initial must lie between reference.shortest and reference.longest: change one of the three";
    if (p[kFlat] > p[kSteep]) return "reference.flat exceeds reference.steep: lower the one or raise the other";
    return std::nullopt;
  }

  void accept(const MeritParts& parts, double /*predicted*/, const Merit& /*merit*/) override {
    if (!recent_.empty()) {
      if (state().stationarity >= steep_) memory_ = std::min(memory_ + 1, longest_);
      if (state().stationarity < flat_) memory_ = std::max(memory_ - 1, shortest_);
    }
    recent_.push_back(parts);
    while (std::ssize(recent_) > memory_) recent_.pop_front();
  }

  void shift(const MeritParts& change) override {
    for (MeritParts& parts : recent_) parts = parts + change;
  }

  [[nodiscard]] double value(const Merit& merit) const override {
    double largest = -kInfinity;
    for (const MeritParts& parts : recent_) largest = std::max(largest, merit(parts));
    return largest;
  }

  void addColumns(std::vector<TraceColumn>& row) const override {
    row.push_back({"memory", static_cast<double>(memory_)});
  }

 private:
  int memory_;
  int shortest_;
  int longest_;
  double steep_;
  double flat_;
  std::deque<MeritParts> recent_;
};

const Registration<Reference, AdaptiveMemory> kRegistration{
    "adaptive-memory",
    "the largest recent merit value, over a window that is long where the gradient is steep",
    "Nosratipour, Fard and Borzabadi (2017) (attribution, formula and constants unconfirmed). Departs: the gradient is "
    "the Lagrangian's, scaled and projected on the bounds",
    AdaptiveMemory::kInitial,
    AdaptiveMemory::kShortest,
    AdaptiveMemory::kLongest,
    AdaptiveMemory::kSteep,
    AdaptiveMemory::kFlat};

}  // namespace
}  // namespace ntrai
