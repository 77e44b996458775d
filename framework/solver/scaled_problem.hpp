#pragma once

#include <optional>
#include <string>

#include "framework/linalg/workspace.hpp"
#include "framework/solver/presolve.hpp"
#include "framework/solver/verifier.hpp"
#include "ntrai/slots.hpp"

namespace ntrai {

/// Carries values from the user's Problem to the Formulation, and results back.
class ScaledProblem final : public Formulation {
 public:
  ScaledProblem(Problem& problem, In start, double tolerance, bool presolve);

  /// Puts the point at the model's start, moved inside the bounds, evaluates it and scales the problem by it. If a
  /// function or derivative is undefined there, says which.
  std::optional<std::string> start(double margin, bool withBarrier, Scaling& scaling, Point& point);

  bool evaluate(Point& point) override;
  bool differentiate(Point& point) override;

  /// The point that was last evaluated and differentiated is the new iterate.
  void keepLast();

  /// Begins or ends a restoration phase, and brings the iterate up to date.
  void setRestoring(bool phase, Point& iterate);

  /// What it knows of the iterate beyond its Point, so that the loop can return there without an evaluation.
  [[nodiscard]] Vector saveIterate() const;
  void restoreIterate(In saved);

  bool hasHessianProducts() override { return problem_.hasHessianProducts(); }
  void hessianProduct(In x, In y, In v, Out product) override;
  const std::vector<Entry>* hessianPattern() override { return problem_.hessianPattern(); }
  void hessian(In x, In y, Out values) override;

  /// Gives an evaluated point these slacks.
  void setSlacks(Point& point, In values) const;

  /// Sets mu, and brings two differentiated points up to date.
  void setBarrier(double mu, Point& one, Point& other);

  /// The verifier's measures at the iterate. `settled` says that x hardly moves any more, so that the gradient's
  /// rounding error is worth estimating.
  Residuals measure(const Point& iterate, In y, bool settled);

  /// grad f + J'y of the last measure(), without the barrier's term.
  [[nodiscard]] In force() const { return force_; }

  /// The verifier's relative violation, which needs no derivatives.
  [[nodiscard]] double violation(const Point& point) const;

  [[nodiscard]] Vector startMultipliers() const;
  [[nodiscard]] double userObjective(const Point& point) const { return point.goal / signedScale(); }

  /// Valid until the next call of any method.
  In userPoint(In x);

  [[nodiscard]] Vector userMultipliers(In userX, In y) const;
  [[nodiscard]] long evaluations() const { return evaluations_; }
  [[nodiscard]] long gradients() const { return gradients_ + verifier_.gradients(); }
  [[nodiscard]] long hessians() const { return hessians_; }

 private:
  /// As the user's problem gives them.
  struct UserValues {
    double objective = 0;
    Out constraints;
    Out gradient;
    Out jacobian;
  };

  void layOut();
  void placeStart(double margin, bool withBarrier, Point& point);
  bool evaluateStart(double margin, bool withBarrier, Point& point);
  bool nudgePinned(Point& point);
  bool rescaleVariables(Scaling& scaling, const Point& point);
  void rescaleFunctions(Scaling& scaling, Point& point);
  void addSlacks(double margin, Point& point);
  void convertDerivatives(const UserValues& user, Point& point) const;
  void weighConstraints(In y);
  void convertMultipliers(In y, Out user) const;
  [[nodiscard]] double coarseOptimality(const Point& iterate, In y) const;
  [[nodiscard]] double signedScale() const { return structure_.maximize ? -objectiveScale : objectiveScale; }
  [[nodiscard]] double objectiveWeight() const { return restoring ? 0 : signedScale(); }
  [[nodiscard]] double objectiveOf(const Point& point) const { return (restoring ? 0 : point.goal) + point.barrier; }
  [[nodiscard]] double unit(int j) const { return units_.empty() ? 1 : units_[j]; }
  [[nodiscard]] std::string blame(const Point& point) const;

  Problem& problem_;
  const Structure& structure_;
  In start_;
  double tolerance_;
  Presolve presolve_;
  Verifier verifier_;
  std::vector<int> sources_;  ///< where each entry of the Jacobian is in the user's
  std::vector<int> slackOf_;  ///< each constraint's slack, as a variable, or -1; empty without any
  Vector units_;              ///< the user's x over ours; empty if all are 1
  long evaluations_ = 0;
  long gradients_ = 0;
  long hessians_ = 0;
  UserValues last_;
  UserValues iterate_;
  Out userX_;
  Out weights_;
  Out userForce_;
  Workspace workspace_;
  Vector force_;
};

}  // namespace ntrai
