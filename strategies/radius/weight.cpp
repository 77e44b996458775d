#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/radius_rule.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "weight_parameters.hpp"

namespace ntrai {
namespace {

/// The weight sigma of a regularization. After a rejection it is multiplied by `increase`. After a ratio of at least
/// `good` it becomes `decrease` sigma, or with `gradient` the norm of the last gradient if that is less.
class Weight final : public Radius {
 public:
  static constexpr Parameter<double> kDecrease{"decrease", 0.5, {0, 1, true, false}, "its factor after a good step"};
  static constexpr Parameter<std::string_view> kGradient{
      "gradient", "yes", yesOrNo(), "whether after a good step it is also at most the norm of that step's gradient"};

  explicit Weight(const Parameters& parameters)
      : initial_(parameters[WeightParameters::kInitial]),
        least_(parameters[WeightParameters::kLeast]),
        increase_(parameters[WeightParameters::kIncrease]),
        decrease_(parameters[kDecrease]),
        good_(parameters[RadiusRule::kGood]),
        followsGradient_(parameters[kGradient] == "yes") {}

  [[nodiscard]] bool givesWeight() const override { return true; }

  double first(const State& state) override {
    noteGradient(state);
    return initial_;
  }

  double next(const State& state, const Trial& trial) override {
    const double weight = 1 / trial.radius;
    if (!trial.accepted) return increase_ * weight;
    const double slope = slope_;
    noteGradient(state);
    return trial.ratio >= good_ ? std::max(least_, std::min(decrease_ * weight, slope)) : weight;
  }

 private:
  void noteGradient(const State& state) {
    if (!followsGradient_) return;
    gradient_.resize(state.point.x.size());
    model_.gradient(state, ownModel(state), gradient_);
    slope_ = norm(gradient_);
  }

  double initial_;
  double least_;
  double increase_;
  double decrease_;
  double good_;
  bool followsGradient_;
  double slope_ = kInfinity;
  PenaltyModel model_;
  Vector gradient_;
};

const Registration<Radius, Weight> kRegistration{
    "weight",
    "a regularization weight in the radius's place, for step = cubic",
    "Cartis, Gould and Toint (2011), whose own choice is decrease = 1 (unconfirmed)",
    WeightParameters::kInitial,
    WeightParameters::kLeast,
    WeightParameters::kIncrease,
    Weight::kDecrease,
    Weight::kGradient,
    RadiusRule::kGood};

}  // namespace
}  // namespace ntrai
