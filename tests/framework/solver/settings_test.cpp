#include "framework/solver/catalog.hpp"
#include "ntrai/error.hpp"
#include "tests/catch.hpp"

namespace ntrai {
namespace {

std::string complaint(const std::string& key, const std::string& value) {
  try {
    Settings::preset("paper").set(key, value);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST_CASE("a bad setting names its cause and the likely fix") {
  const auto [key, value, words] = GENERATE(table<std::string, std::string, std::string>({
      {"refrence", "grippo", "did you mean 'reference'"},
      {"reference", "gripo", "did you mean 'grippo'"},
      {"reference.memory", "3", "choose reference = ahookhosh-amini or grippo"},
      {"reference.eta", "1.5", "in [0, 1]"},
      {"reference.eta", "0,5", "decimal point"},
      {"reference.eta", "nan", "not a finite number"},
      {"max_iterations", "2.5", "an integer"},
      {"max_iterations", "1e12", "at most"},
      {"radius.first", "auto", "did you mean"},
  }));
  const std::string message = complaint(key, value);
  CAPTURE(message);
  CHECK(message.find(words) != std::string::npos);
}

TEST_CASE("equal settings have equal entries, however they were spelt") {
  CHECK(Settings::preset().set("REFERENCE", "Grippo").set("reference.memory", "5.0").entries() ==
        Settings::preset().set("reference", "grippo").set("reference.memory", 5).entries());
}

TEST_CASE("a new strategy keeps only the parameters that it shares with the old") {
  Settings settings = Settings::preset("paper").set("radius.initial", 7).set("reference.eta", 0.1);
  const auto entries = settings.set("radius", "adaptive").set("reference", "gu-mo").entries();
  CHECK(entries.at("radius.initial") == "7");
  CHECK(entries.at("reference.eta") == "0.5");
}

TEST_CASE("a strategy's own default is not displaced by another's of the same name") {
  CHECK(Settings::preset().set("reference", "gu-mo").entries().at("reference.schedule") == "constant");
  Settings bfgs = Settings::preset().set("hessian", "bfgs").set("hessian.scale", "yy-over-sy");
  CHECK(Settings(bfgs).set("hessian", "lbfgs").entries().at("hessian.scale") == "yy-over-sy");
  CHECK(bfgs.set("hessian", "sr1").entries().at("hessian.scale") == "none");
}

TEST_CASE(
    "parameters that are carried from one strategy to another are one declaration, and no mere copy of a help text") {
  for (const SlotInfo& slot : slots()) {
    std::map<std::pair<std::string_view, std::string_view>, const void*> seen;
    for (const StrategyInfo* strategy : strategies(slot.name)) {
      for (const ParameterInfo& each : strategy->parameters) {
        CAPTURE(std::string(strategy->name), std::string(each.name));
        CHECK(seen.try_emplace({each.name, each.help}, each.identity).first->second == each.identity);
      }
    }
  }
}

TEST_CASE("parameters that contradict each other are a conflict") {
  CHECK_FALSE(Settings::preset("paper").conflict());
  CHECK(Settings::preset("paper").set("radius.initial", 1e6).conflict());
  CHECK(Settings::preset("paper").set("radius.accept", 0.9).conflict());
}

TEST_CASE("every strategy is documented, and its defaults lie in their ranges") {
  for (const SlotInfo& slot : slots()) {
    for (const StrategyInfo* strategy : strategies(slot.name)) {
      CAPTURE(std::string(strategy->name));
      CHECK_FALSE(strategy->help.empty());
      CHECK_FALSE(strategy->source.empty());
      const auto says = [&](std::string_view words) { return strategy->source.find(words) != std::string_view::npos; };
      if (says("(19") || says("(20")) CHECK((says("the paper") || says("checked against") || says("unconfirmed")));
      Settings settings = Settings::preset().set(slot.name, strategy->name);
      for (const ParameterInfo& parameter : strategy->parameters) {
        CHECK_NOTHROW(
            settings.set(std::string(slot.name) + "." + std::string(parameter.name), describeDefault(parameter)));
      }
    }
  }
}

}  // namespace
}  // namespace ntrai
