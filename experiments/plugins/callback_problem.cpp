#include "experiments/plugins/callback_problem.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "framework/solver/defects.hpp"

namespace ntrai {
namespace {

/// A Hessian by differences is dense, and takes 2n gradients.
constexpr int kMostVariablesDifferenced = 300;

class NoGraph : public InputError {
 public:
  using InputError::InputError;
};

/// Passes on only the calls beyond those that an earlier attempt has made.
Observer withoutRepeats(const Observer& observer, long& heard) {
  if (!observer) return {};
  return [&observer, &heard, calls = std::make_shared<long>(0)](const Progress& step) {
    if (++*calls <= heard) return true;
    ++heard;
    return observer(step);
  };
}

}  // namespace

CallbackProblem::CallbackProblem(std::shared_ptr<Problem> first, std::string name, Maker make)
    : given_(std::move(first)), name_(std::move(name)), make_(std::move(make)) {
  readStructure();
  const int n = structure_.variables();
  if (given_->hessianPattern() != nullptr) return;
  if (n > kMostVariablesDifferenced) {
    facts.warnings.push_back(name_ + " has no second derivatives, and is too large for differences: a method that " +
                             "needs them is refused, so set hessian = lbfgs");
    return;
  }
  facts.warnings.push_back(name_ + " has no second derivatives: a method that needs them gets differences of the " +
                           "gradients, whose calls are not counted. hessian = bfgs does without");
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) differenced_.push_back({i, j});
  }
}

void CallbackProblem::readStructure() {
  if (const std::optional<std::string> reason = defect(*given_)) throw InputError(*reason);
  structure_ = given_->structure();
  structure_.name = name_;
}

void CallbackProblem::renew() {
  given_ = make_();
  readStructure();
}

const std::vector<Entry>* CallbackProblem::hessianPattern() {
  return differenced_.empty() ? given_->hessianPattern() : &differenced_;
}

Vector CallbackProblem::lagrangianGradient(In x, double objectiveWeight, In weights) {
  Vector gradient(x.size());
  Vector jacobian(structure_.jacobian.size());
  given_->gradients(x, gradient, jacobian);
  for (double& each : gradient) each *= objectiveWeight;
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    gradient[structure_.jacobian[k].column] += weights[structure_.jacobian[k].row] * jacobian[k];
  }
  return gradient;
}

// Central, but one-sided at a bound or at the edge of the functions' domain.
Vector CallbackProblem::hessianColumn(In x, int j, double objectiveWeight, In weights) {
  constexpr double kRelativeStep = 1e-4;  // the gradients may be differences themselves, and good to only 1e-10
  const double step = kRelativeStep * std::max(1.0, std::abs(x[j]));
  const auto side = [&](double place) {
    Vector moved(x.begin(), x.end());
    moved[j] = place;
    Vector gradient = lagrangianGradient(moved, objectiveWeight, weights);
    if (std::ranges::all_of(gradient, [](double each) { return std::isfinite(each); }))
      return std::pair(place, gradient);
    return std::pair(x[j], lagrangianGradient(x, objectiveWeight, weights));
  };
  const auto [low, below] = side(std::max(x[j] - step, std::min(structure_.lower[j], x[j])));
  const auto [high, above] = side(std::min(x[j] + step, std::max(structure_.upper[j], x[j])));
  Vector column(x.size());
  for (std::size_t i = 0; i < column.size() && high > low; ++i) column[i] = (above[i] - below[i]) / (high - low);
  return column;
}

void CallbackProblem::hessian(In x, double objectiveWeight, In weights, Out values) {
  if (differenced_.empty()) return given_->hessian(x, objectiveWeight, weights, values);
  std::vector<Vector> columns(x.size());
  for (int j = 0; j < std::ssize(x); ++j) columns[j] = hessianColumn(x, j, objectiveWeight, weights);
  for (std::size_t k = 0; k < differenced_.size(); ++k) {
    const auto [i, j] = differenced_[k];
    values[k] = (columns[j][i] + columns[i][j]) / 2;
  }
}

NlOrder CallbackProblem::writeNl(const std::string& /*path*/) const {
  throw NoGraph(name_ + " is made of callbacks, so it cannot be written as a .nl file");
}

Result runAfresh(CompiledProblem& problem, const Watchers& watchers,
                 const std::function<Result(const Watchers&)>& run) {
  auto* callbacks = dynamic_cast<CallbackProblem*>(&problem);
  if (callbacks == nullptr) return run(watchers);
  callbacks->renew();
  bool grown = false;
  for (long steps = 0, rejections = 0;; grown = true) {
    Watchers once = watchers;
    once.onStep = withoutRepeats(watchers.onStep, steps);
    once.onRejection = withoutRepeats(watchers.onRejection, rejections);
    try {
      Result result = run(once);
      if (grown) callbacks->renew();  // whoever else holds the problem knows its first patterns
      return result;
    } catch (const PatternGrew&) {
      callbacks->readStructure();
    } catch (const NoGraph& error) {
      return {.status = Status::kRefused, .reason = std::string(error.what()) + ", which this peer needs"};
    }
  }
}

}  // namespace ntrai
