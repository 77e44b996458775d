// A user's plugin. The tests make others of it by changing the words below in the built file.

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <ntrai/model.hpp>
#include <ntrai/plugin.hpp>
#include <ntrai/slots.hpp>
#include <stdexcept>

namespace {

using namespace ntrai;

const char* const kMemoryWord = "memory=9";
const char* const kLoadingWord = "loading=quiet";

/// Grippo's rule, with a memory that is compiled in.
class Recent final : public Reference {
 public:
  void accept(const MeritParts& parts, double /*predicted*/, const Merit& /*merit*/) override {
    recent_.push_back(parts);
    if (std::ssize(recent_) > std::string_view(kMemoryWord).back() - '0') recent_.pop_front();
  }

  void shift(const MeritParts& change) override {
    for (MeritParts& parts : recent_) parts = parts + change;
  }

  [[nodiscard]] double value(const Merit& merit) const override {
    double largest = -kInfinity;
    for (const MeritParts& parts : recent_) largest = std::max(largest, merit(parts));
    return largest;
  }

 private:
  std::deque<MeritParts> recent_;
};

/// (x - 3)^4 + (x - y)^2 with x <= 2, without second derivatives. The optimum is 1. It wears out if it is used again.
class Quartic final : public Problem {
 public:
  [[nodiscard]] const Structure& structure() const override { return structure_; }

  double values(In x, Out /*constraints*/) override {
    constexpr int kCallsOfOneRun = 100;
    if (++calls_ > kCallsOfOneRun) throw std::runtime_error("worn out");
    const double gap = (x[0] - 3) * (x[0] - 3);
    return gap * gap + (x[0] - x[1]) * (x[0] - x[1]);
  }

  void gradients(In x, Out gradient, Out /*jacobian*/) override {
    gradient[1] = 2 * (x[1] - x[0]);
    gradient[0] = 4 * (x[0] - 3) * (x[0] - 3) * (x[0] - 3) - gradient[1];
  }

 private:
  Structure structure_{.start = {0, 5}, .lower = {-kInfinity, -kInfinity}, .upper = {2, kInfinity}};
  int calls_ = 0;
};

/// |x - target| + (y - x)^2 + target.
std::unique_ptr<Problem> kinked(const ProblemParameters& parameters) {
  const double target = parameters.at("target");
  if (target < 0) throw InputError("target must not be negative");
  Model model;
  const Expression x = model.variable({.start = 3});
  const Expression y = model.variable({.start = 2});
  model.minimize(abs(x - target) + pow(y - x, 2) + target);
  return model.problem();
}

bool begin() {
  if (std::string_view(kLoadingWord).ends_with("throw")) throw std::runtime_error("no licence");
  if (std::string_view(kLoadingWord).ends_with("touch")) std::ofstream("loaded") << "yes";
  return true;
}

const bool kBegun = begin();
const Registration<Reference, Recent> kRule{"window", "the largest of the recent merit values", "a test"};
const ProblemRegistration kQuartic{
    {.name = "quartic", .make = [](const ProblemParameters& /*none*/) { return std::make_unique<Quartic>(); }}};
const ProblemRegistration kKinked{
    {.name = "Kinked", .help = "a kink at the target", .make = kinked, .parameters = {{"target", 1}}, .optimum = 1}};

}  // namespace
