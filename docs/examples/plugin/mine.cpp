// A plugin with a nonmonotone rule and a problem. It has no main.

#include <algorithm>
#include <ntrai/model.hpp>
#include <ntrai/plugin.hpp>
#include <ntrai/slots.hpp>

namespace {

using namespace ntrai;

/// C_k = the larger of the last two merit values.
class LastTwo final : public Reference {
 public:
  void accept(const MeritParts& parts, double /*predicted*/, const Merit& /*merit*/) override {
    before_ = last_.value_or(parts);
    last_ = parts;
  }

  void shift(const MeritParts& change) override {
    before_ = before_ + change;
    if (last_) last_ = *last_ + change;
  }

  [[nodiscard]] double value(const Merit& merit) const override { return std::max(merit(before_), merit(*last_)); }

 private:
  MeritParts before_;
  std::optional<MeritParts> last_;
};

const Registration<Reference, LastTwo> kRule{"last-two", "the larger of the last two merit values", "mine.cpp"};

/// The point of the unit ball in N dimensions that is nearest to (1, ..., 1). The optimum is (sqrt(N) - 1)^2.
std::unique_ptr<Problem> ball(const ProblemParameters& parameters) {
  Model model;
  Expression distance;
  Expression length;
  for (const Expression& x : model.variables(static_cast<int>(parameters.at("N")))) {
    distance += pow(x - 1, 2);
    length += pow(x, 2);
  }
  model.minimize(distance);
  model.subjectTo(length <= 1);
  return model.problem();
}

const ProblemRegistration kProblem{
    {.name = "ball", .help = "the nearest point of a ball", .make = ball, .parameters = {{"N", 4}}, .optimum = 1}};

}  // namespace
