#include <algorithm>
#include <cmath>

#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// A trial must beat phi_k + sigma exp(-max(theta, phi(trial) - phi_k) / tau_k), at the temperature
/// tau_k = 1 / ln(k + 1). The exponential is Metropolis's probability of a move uphill, but it is used as an allowance:
/// nothing is drawn at random. C_k is the largest such value, phi_k + sigma / (k + 1)^theta, which can exceed phi_0.
class Metropolis final : public Reference {
 public:
  static constexpr Parameter<double> kRelative{"relative", 1, atLeast(0), "sigma = absolute + relative |phi_0|"};
  static constexpr Parameter<double> kAbsolute{"absolute", 0, atLeast(0),
                                               "the other part of sigma, in the units of the scaled merit"};
  static constexpr Parameter<double> kDecay{"decay", 2, above(0),
                                            "theta: above 1, the allowances of a run have a finite sum"};

  explicit Metropolis(const Parameters& parameters)
      : relative_(parameters[kRelative]), sigma_(parameters[kAbsolute]), decay_(parameters[kDecay]) {}

  void accept(const MeritParts& parts, double /*predicted*/, const Merit& merit) override {
    if (iterates_ == 0) sigma_ += relative_ * std::abs(merit(parts));
    ++iterates_;
    current_ = parts;
  }

  void shift(const MeritParts& change) override { current_ = current_ + change; }
  [[nodiscard]] double value(const Merit& merit) const override { return against(merit, merit(current_)); }

  [[nodiscard]] double against(const Merit& merit, double trial) const override {
    const double current = merit(current_);
    return current + sigma_ * std::pow(iterates_, -std::max(decay_, trial - current));
  }

 private:
  double relative_;
  double sigma_;
  double decay_;
  double iterates_ = 0;  ///< k + 1
  MeritParts current_;
};

const Registration<Reference, Metropolis> kRegistration{
    "metropolis",
    "the current merit, plus an allowance that fades with time and with the trial's rise",
    "Grapiglia and Sachs (2021) (formula and constants unconfirmed). Departs: the rise is the scaled merit's; for that "
    "of f itself, set scaling = none",
    Metropolis::kRelative,
    Metropolis::kAbsolute,
    Metropolis::kDecay};

}  // namespace
}  // namespace ntrai
