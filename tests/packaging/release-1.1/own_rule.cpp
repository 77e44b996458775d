// A nonmonotone rule of your own, in a program that is all of ntrai: own_rule run own_rule.ini

#include <algorithm>
#include <deque>
#include <ntrai/cli.hpp>
#include <ntrai/slots.hpp>

namespace {

using namespace ntrai;

/// C_k = the mean of the last `memory` merit values, or the current one if that is larger.
class MeanOfRecent final : public Reference {
 public:
  static constexpr Parameter<int> kMemory{"memory", 5, atLeast(1), "accepted iterates to average over"};

  explicit MeanOfRecent(const Parameters& parameters) : memory_(parameters[kMemory]) {}

  void accept(const MeritParts& parts, double /*predicted*/, const Merit& /*merit*/) override {
    recent_.push_back(parts);
    if (std::ssize(recent_) > memory_) recent_.pop_front();
  }

  void shift(const MeritParts& change) override {
    for (MeritParts& parts : recent_) parts = parts + change;
  }

  // Priced anew at each call: the penalty may have grown since an entry was stored.
  [[nodiscard]] double value(const Merit& merit) const override {
    double sum = 0;
    for (const MeritParts& parts : recent_) sum += merit(parts);
    return std::max(sum / static_cast<double>(recent_.size()), merit(recent_.back()));
  }

 private:
  int memory_;
  std::deque<MeritParts> recent_;
};

const Registration<Reference, MeanOfRecent> kRegistration{"mean-of-recent", "the mean of the recent merit values",
                                                          "docs/examples/own_rule.cpp", MeanOfRecent::kMemory};

}  // namespace

int main(int argc, char** argv) { return ntrai::runCommandLine(argc, argv); }
