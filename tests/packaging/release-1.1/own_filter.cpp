// A filter of your own, with a column in the trace, in a program that is all of ntrai: own_filter run own_filter.ini

#include <algorithm>
#include <ntrai/cli.hpp>
#include <ntrai/slots.hpp>

namespace {

using namespace ntrai;

/// Accepts what the ratio accepts, and also a trial that no iterate so far dominates: against each of them it lowers
/// the violation or the objective, by a margin.
class SecondChance final : public Acceptance {
 public:
  static constexpr Parameter<double> kMargin{"margin", 0.01, inside(0, 1), "by how much, over the iterate's violation"};

  explicit SecondChance(const Parameters& parameters) : Acceptance(parameters), margin_(parameters[kMargin]) {}

  void start(const State& state, const MakeReference& /*makeReference*/) override {
    constexpr double kRoom = 10;  // away from the constraints, the objective may fall without limit
    const Pair first = pairOf(state, state.point);
    pairs_ = {first, {-kInfinity, kRoom * std::max(1.0, first.violation)}};
  }

  Verdict judge(const State& state, const Trial& trial) override {
    const Pair reached = pairOf(state, trial.point);
    const bool admitted = std::all_of(pairs_.begin(), pairs_.end(), [&](const Pair& held) {
      const double margin = margin_ * held.violation;
      return reached.violation < held.violation - margin || reached.objective < held.objective - margin;
    });
    return {admitted || sufficient(trial.ratio), trial.ratio, trial.agreement};
  }

  void moved(const State& state, const Trial& /*trial*/) override {
    const Pair now = pairOf(state, state.point);
    std::erase_if(pairs_,
                  [&](const Pair& held) { return held.objective >= now.objective && held.violation >= now.violation; });
    pairs_.push_back(now);
  }

  /// The trace calls it acceptance.pairs.
  void addColumns(std::vector<TraceColumn>& row) const override {
    row.push_back({"pairs", static_cast<double>(pairs_.size())});
  }

 private:
  struct Pair {
    double objective;
    double violation;
  };

  static Pair pairOf(const State& state, const Point& point) {
    return {point.objective, state.totalInfeasibility(point.constraints)};
  }

  double margin_;
  std::vector<Pair> pairs_;
};

const Registration<Acceptance, SecondChance> kRegistration{"second-chance", "by the ratio, or else by a filter",
                                                           "docs/examples/own_filter.cpp", SecondChance::kThreshold,
                                                           SecondChance::kMargin};

}  // namespace

int main(int argc, char** argv) { return ntrai::runCommandLine(argc, argv); }
