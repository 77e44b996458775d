// Linked with the command line as a user's strategy would be: a rule that goes wrong on demand.

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <thread>
#include <vector>

#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

class Faulty final : public Reference {
 public:
  static constexpr Parameter<std::string_view> kFault{
      "fault", "none", oneOf("none|abort|exit|throw|hang|memory|print|nap|fuss|tally|relapse"),
      "what goes wrong at the start of a run"};

  explicit Faulty(const Parameters& parameters) {
    constexpr std::size_t kHalfGigabyte = 1U << 29U;
    const std::string_view fault = parameters[kFault];
    if (fault == "abort") std::abort();
    if (fault == "exit") std::_Exit(0);
    if (fault == "throw") throw std::out_of_range("index 7");
    if (fault == "hang") std::this_thread::sleep_for(std::chrono::hours(1));
    if (fault == "memory") ballast_.resize(kHalfGigabyte);
    if (fault == "print") std::puts("chatter");
    if (fault == "nap") std::this_thread::sleep_for(std::chrono::milliseconds(20));
    if (fault == "tally") std::ofstream("tally.txt", std::ios::app) << '|';
    static int runsInThisProcess = 0;
    if (fault == "relapse" && ++runsInThisProcess > 1) std::abort();
  }

  static std::optional<std::string> conflict(const Settings& settings) {
    if (settings.parameters(kSlot)[kFault] != "fuss" || settings.strategy("stopping") == "kkt") return std::nullopt;
    return "a fussy rule needs stopping = kkt";
  }

  void accept(const MeritParts& parts, double /*predicted*/, const Merit& /*merit*/) override { current_ = parts; }
  void shift(const MeritParts& change) override { current_ = current_ + change; }
  [[nodiscard]] double value(const Merit& merit) const override { return merit(current_); }

 private:
  MeritParts current_;
  std::vector<char> ballast_;
};

const Registration<Reference, Faulty> kRegistration{"faulty", "monotone, unless it is told to fail", "",
                                                    Faulty::kFault};

}  // namespace
}  // namespace ntrai
