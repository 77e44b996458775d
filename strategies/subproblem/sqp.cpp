#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// Every step minimizes a model so stiff that it meets the linearized constraints wherever they can be met: the QP of
/// SQP. Where they cannot, it misses them by little more than it must, and `recovery = restoration` takes over.
class Sqp final : public SubproblemRule {
 public:
  static constexpr Parameter<double> kStiffness{"stiffness", 1e12, above(0), "the penalty of the step's model"};

  explicit Sqp(const Parameters& parameters) : stiffness_(parameters[kStiffness]) {}

  void pose(const State& state, const Attempt& attempt) override {
    constexpr double kLeastOverMerit = 100;
    attempt(std::max(stiffness_, kLeastOverMerit * state.merit.penalty), kInfinity);
  }

 private:
  double stiffness_;
};

const Registration<SubproblemRule, Sqp> kRegistration{
    "sqp", "always the quadratic program of SQP",
    "Nocedal and Wright (2006), eq. 18.11 (unconfirmed). Departs: the constraints are a very stiff penalty",
    Sqp::kStiffness};

}  // namespace
}  // namespace ntrai
