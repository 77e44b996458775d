#pragma once

#include <array>
#include <chrono>
#include <memory>
#include <optional>

#include "framework/solver/contracts.hpp"
#include "framework/solver/kkt_matrix.hpp"
#include "framework/solver/scaled_problem.hpp"
#include "framework/solver/watchers.hpp"
#include "ntrai/slots.hpp"

namespace ntrai {

/// The strategies that a restoration phase has its own instances of.
struct PhaseStrategies {
  explicit PhaseStrategies(const Settings& settings);

  std::unique_ptr<Reference> reference;
  std::unique_ptr<SubproblemRule> subproblem;
  std::unique_ptr<Penalty> penalty;
  std::unique_ptr<Multipliers> multipliers;
  std::unique_ptr<Acceptance> acceptance;
};

/// The chosen strategy of each slot.
struct Strategies : PhaseStrategies {
  explicit Strategies(const Settings& settings);

  /// In the order of slots(), with these in the place of its own.
  [[nodiscard]] std::array<const Strategy*, 16> all(const PhaseStrategies& phase) const;

  std::unique_ptr<MeritFunction> merit;
  std::unique_ptr<FormulationRule> formulation;
  std::unique_ptr<Recovery> recovery;
  std::unique_ptr<Step> step;
  std::unique_ptr<Bounds> bounds;
  std::unique_ptr<Hessian> hessian;
  std::unique_ptr<Radius> radius;
  std::unique_ptr<Rejection> rejection;
  std::unique_ptr<Correction> correction;
  std::unique_ptr<Scaling> scaling;
  std::unique_ptr<Stopping> stopping;
};

/// Thrown where a trial would pass max_evaluations.
struct OutOfEvaluations {};

/// What outlasts a restart.
struct RunContext {
  const Settings& settings;
  const Watchers& watchers;
  In start;
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
  bool resumed = false;  ///< an earlier run has reported its start
  int restarts = 0;
  bool wasFeasible = false;
  long iterations = 0;  ///< before the last restart
  long evaluations = 0;
};

/// The one loop, Algorithm 2.5, for every preset. docs/method.md lists what it does on its own; the numbers L1, L2, ...
/// in its source files are that list's.
class Loop {
 public:
  Loop(Problem& problem, const RunContext& context);

  /// The result as the solver sees it, for the verifier to judge. Its counts are those since the last restart.
  Result run();

  /// Whether the recovery strategy wants the run to begin again.
  [[nodiscard]] bool restarts() const { return restarts_; }

  [[nodiscard]] bool wasFeasible() const { return state_.wasFeasible; }

 private:
  std::optional<Ending> start();
  Ending iterate();
  std::optional<Ending> arrive();
  void startPhase();

  void buildModel();
  void reviseHessian();
  void checkMultipliers() const;
  void shape();
  void remember();
  void reject();
  void move();
  bool setBarrier();
  void setPenalty(double penalty);
  [[nodiscard]] double radiusOf(double given) const;
  void startAcceptance();
  [[nodiscard]] MeritParts pricePoint() const;
  void reprice();
  void measure();
  [[nodiscard]] Residuals measureWith(In y);
  void noteResidual();
  [[nodiscard]] double raisedToMerit(double reference) const;
  void updateReference();
  [[nodiscard]] bool overdue() const;

  // In loop_trial.cpp.
  [[nodiscard]] bool fits(const Proposal& proposal) const;
  void propose();
  void settleTrial();
  const Trial& computeStep(double penalty, double ceiling);
  bool settle(int round);
  bool shorten();
  void predict();
  void adoptMultipliers();
  void place(Trial& trial);
  void test();
  bool testInstead();
  void judge(Trial& trial);
  bool evaluate(Trial& trial);

  // In loop_phases.cpp.
  Ending recover();
  void beginRestoration();
  void endRestoration();
  void setPhase(bool restoring);
  void rejoin();
  void mark(const Trial& leaving);
  void returnToMark();

  // In loop_report.cpp.
  [[nodiscard]] Ending blame(const Breach& breach) const;
  [[nodiscard]] Result conclude(Ending ending);
  Progress& progress();
  [[nodiscard]] bool report();
  [[nodiscard]] bool reportRejection();

  const RunContext& context_;
  const Parameters& limits_;
  double seconds_;
  Strategies method_;
  ScaledProblem problem_;
  State state_;
  std::optional<KktMatrix> system_;
  Trial trial_;
  Trial other_;             ///< a correction of it
  bool evaluated_ = false;  ///< whether the trial's point holds its functions' values
  bool restarts_ = false;
  bool hasRadius_ = false;  ///< false until the radius rule has given a first one
  bool returns_ = false;    ///< the acceptance strategy has asked for the marked iterate
  int unshrunk_ = 0;        ///< rejections at this iterate after which the radius did not fall
  long restoredAt_ = -1;    ///< the iteration at which a restoration phase last followed an ending
  long reportedAt_ = -1;    ///< the last iteration that the observer has heard of
  Vector slacks_;
  Vector work_;
  Progress row_;
  std::vector<TraceColumn> ownColumns_;

  /// What a restoration phase has interrupted.
  struct Interrupted {
    Settings settings;  ///< the phase's
    PhaseStrategies strategies;
    Merit merit;
    Vector multipliers;
  };
  std::unique_ptr<Interrupted> interrupted_;

  /// The iterate that the acceptance strategy may return to, and the trial that left it.
  struct Mark {
    Point point;
    Point previous;
    Vector userValues;
    Vector multipliers;
    Vector shift;
    Curvature curvature;
    Trial trial;
  };
  std::unique_ptr<Mark> mark_;

  /// The best solution that the run has passed through and left, to look for a way down from a saddle.
  struct Solution {
    Vector x;
    Vector y;
    double objective = kInfinity;
  } passed_;
};

}  // namespace ntrai
