#include "framework/solver/released/bounds_adapters.hpp"

#include <typeinfo>

#include "framework/solver/catalog.hpp"
#include "ntrai/strategy/bounds_rules.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

class BoundsAsFormulation final : public FormulationRule {
 public:
  explicit BoundsAsFormulation(Bounds& bounds) : bounds_(bounds) {}

  Choice choose(const State& /*state*/) override { return {.barrier = true}; }
  double barrier(const State& state, const Trial& last) override { return bounds_.barrier(state, last); }
  void shape(const State& /*state*/, Region& region) override { region.damped = true; }

  Damping place(const State& state, In step, Out x) override {
    const double damping = bounds_.place(state, step, x);
    return {damping, bounds_.intact(damping)};
  }

  void moveSlacks(const State& state, const Point& point, Out slacks) override {
    bounds_.moveSlacks(state, point, slacks);
  }

 private:
  Bounds& bounds_;
};

class BoundsBesideRecovery final : public Recovery {
 public:
  BoundsBesideRecovery(Bounds& bounds, std::unique_ptr<Recovery> own) : bounds_(bounds), own_(std::move(own)) {}

  Action atPoint(const State& state, const Trial& last, bool admitted) override {
    return bounds_.restarts(state, std::nullopt) ? Action::kRestart : own_->atPoint(state, last, admitted);
  }

  Action atEnd(const State& state, const Ending& ending) override {
    return bounds_.restarts(state, ending) ? Action::kRestart : own_->atEnd(state, ending);
  }

  bool restoresAt(const State& state, const Trial& trial) override { return own_->restoresAt(state, trial); }
  void configure(Settings& restoration) const override { own_->configure(restoration); }
  void addColumns(std::vector<TraceColumn>& row) const override { own_->addColumns(row); }

 private:
  Bounds& bounds_;
  std::unique_ptr<Recovery> own_;
};

// See impliedChoices() for the rest of what these two names mean.
const Registration<Bounds, ProjectedBounds> kFormerBarrier{"barrier",    "formulation = barrier",  "", kStartMargin,
                                                           kLinearReach, ProjectedBounds::kBackOff};
const Registration<Bounds, ProjectedBounds> kFormerAutomatic{
    "automatic",  "formulation = automatic and recovery = restart",
    "",           kStartMargin,
    kLinearReach, ProjectedBounds::kBackOff};

}  // namespace

void adaptReleasedBounds(const State& state, Bounds& bounds, std::unique_ptr<FormulationRule>& formulation,
                         std::unique_ptr<Recovery>& recovery) {
  if (typeid(bounds) == typeid(ProjectedBounds)) return;  // spares the usual run an allocation
  if (bounds.usesBarrier(state)) formulation = std::make_unique<BoundsAsFormulation>(bounds);
  recovery = std::make_unique<BoundsBesideRecovery>(bounds, std::move(recovery));
}

std::size_t addFormerColumns(std::vector<TraceColumn>& columns, std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) {
    if (columns[k].name != "formulation.mu") continue;
    if (count == columns.size()) columns.emplace_back();
    columns[count].name = "bounds.mu";
    columns[count].value = columns[k].value;
    return count + 1;
  }
  return count;
}

BarrierBounds::BarrierBounds(const Parameters& parameters)
    : margin_(parameters[kStartMargin]), linear_(parameters[kLinearReach]) {
  static const Settings kBarrier = Settings::preset().set("formulation", "barrier");
  rule_ = make<FormulationRule>(Settings(kBarrier)
                                    .set("formulation.mu", parameters[kFirstMu])
                                    .set("formulation.update", parameters[kUpdate])
                                    .set("formulation.rises", parameters[kRises])
                                    .set("formulation.clip", parameters[kClip])
                                    .set("formulation.slacks", parameters[kSlacks]));
}

void BarrierBounds::shape(const State& state, const Trial& /*last*/, Region& region) {
  assign(variableScales(state, linear_), region.scale);
  rule_->shape(state, region);
}

double BarrierBounds::place(const State& state, In step, Out x) {
  const FormulationRule::Damping made = rule_->place(state, step, x);
  intact_ = made.intact;
  return made.most;
}

}  // namespace ntrai
