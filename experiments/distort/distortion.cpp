#include "experiments/distort/distortion.hpp"

#include <algorithm>
#include <cmath>

#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

using Words = std::vector<std::string>;

const Words kScales{"absolute", "relative", "decrease"};
const Words kKinds{"random", "fixed", "oscillating"};

constexpr double kLargestLevel = 1e100;  ///< whose square is still a number
constexpr int kMostDigits = 15;

/// One key and its value, as typed.
struct Given {
  const std::string& key;
  const std::string& value;

  [[noreturn]] void refuse(const std::string& range) const {
    throw InputError(key + " = " + value + " is out of range: it must be " + range);
  }

  [[nodiscard]] double level() const {
    const double number = requireNumber(value);
    if (number < 0 || number > kLargestLevel) refuse("from 0 to 1e100");
    return number + 0.0;
  }

  [[nodiscard]] double share() const {
    const double number = requireNumber(value);
    if (number < 0 || number >= 1) refuse("a share in [0, 1), such as 0.05");
    return number + 0.0;
  }

  [[nodiscard]] double factor() const {
    const double number = level();
    if (number > 0 && number < 1) refuse("a factor of at least 1, which applies either way; 1 or 0 for none");
    return std::max(1.0, number);
  }

  [[nodiscard]] int choice(const Words& words) const {
    const auto found = std::find(words.begin(), words.end(), lowerCase(value));
    if (found == words.end()) throw InputError(key + " cannot be '" + value + "': " + suggestion(value, words));
    return static_cast<int>(found - words.begin());
  }

  [[nodiscard]] bool flag() const { return choice({"no", "yes", "false", "true", "off", "on", "0", "1"}) % 2 == 1; }

  [[nodiscard]] int digits() const {
    if (lowerCase(value) == "single") return Distortion::kSinglePrecision;
    const double number = lowerCase(value) == "double" ? 0 : parseNumber(value).value_or(-1);
    if (!(number >= 0 && number <= kMostDigits) || number != std::floor(number)) {
      refuse("double, single, or a number of digits from 1 to 15");
    }
    return static_cast<int>(number);
  }

  [[nodiscard]] std::uint64_t seed() const {
    const double number = requireNumber(value);
    if (number < 0 || number > 0x1p53 || number != std::floor(number)) refuse("a whole number from 0 to 2^53");
    return static_cast<std::uint64_t>(number);
  }
};

struct Field {
  std::string key;
  void (*read)(Distortion&, const Given&);
  std::string (*text)(const Distortion&);
};

template <double Distortion::*kMember, double (Given::*kReader)() const>
Field numberField(const char* key) {
  return {key, [](Distortion& d, const Given& given) { d.*kMember = (given.*kReader)(); },
          [](const Distortion& d) { return formatNumber(d.*kMember); }};
}

template <bool Distortion::*kMember>
Field flagField(const char* key) {
  return {key, [](Distortion& d, const Given& given) { d.*kMember = given.flag(); },
          [](const Distortion& d) { return std::string(d.*kMember ? "yes" : "no"); }};
}

std::string precisionText(const Distortion& d) {
  if (d.digits == Distortion::kSinglePrecision) return "single";
  return d.digits == 0 ? "double" : std::to_string(d.digits);
}

const std::vector<Field>& fields() {
  using D = Distortion;
  static const std::vector<Field> kFields{
      numberField<&D::noise, &Given::level>("noise"),
      numberField<&D::gradientNoise, &Given::level>("gradient_noise"),
      numberField<&D::hessianNoise, &Given::level>("hessian_noise"),
      {"noise_scale", [](D& d, const Given& given) { d.noiseScale = static_cast<D::Scale>(given.choice(kScales)); },
       [](const D& d) { return kScales[static_cast<int>(d.noiseScale)]; }},
      {"derivative_noise_scale",
       [](D& d, const Given& given) {
         d.derivativeNoiseScale = static_cast<D::Scale>(given.choice({kScales[0], kScales[1]}));
       },
       [](const D& d) { return kScales[static_cast<int>(d.derivativeNoiseScale)]; }},
      {"noise_kind", [](D& d, const Given& given) { d.noiseKind = static_cast<D::Kind>(given.choice(kKinds)); },
       [](const D& d) { return kKinds[static_cast<int>(d.noiseKind)]; }},
      {"precision", [](D& d, const Given& given) { d.digits = given.digits(); }, precisionText},
      flagField<&D::exactConstraints>("exact_constraints"),
      numberField<&D::failures, &Given::share>("failures"),
      numberField<&D::rescale, &Given::factor>("rescale"),
      numberField<&D::rescaleFunctions, &Given::factor>("rescale_functions"),
      numberField<&D::shift, &Given::level>("shift"),
      flagField<&D::permute>("permute"),
      flagField<&D::rotate>("rotate"),
      {"seed", [](D& d, const Given& given) { d.seed = given.seed(); },
       [](const D& d) { return std::to_string(d.seed); }}};
  return kFields;
}

}  // namespace

const std::vector<std::string>& distortionKeys() {
  static const Words kKeys = [] {
    Words keys;
    for (const Field& field : fields()) keys.push_back(field.key);
    return keys;
  }();
  return kKeys;
}

Distortion::Distortion(const std::map<std::string, std::string>& entries) {
  for (const auto& [key, value] : entries) set(key, value);
}

std::string Distortion::set(const std::string& key, const std::string& value) {
  for (const Field& field : fields()) {
    if (field.key != key) continue;
    field.read(*this, {key, value});
    return field.text(*this);
  }
  throw InputError("unknown key '" + key + "' in [distort]: " + suggestion(key, distortionKeys()));
}

std::string Distortion::lackedBy(const std::string& key) const {
  if (key == "noise_scale" && noise == 0) return "noise";
  if (key == "derivative_noise_scale" && gradientNoise == 0 && hessianNoise == 0) {
    return "gradient_noise or hessian_noise";
  }
  if (key == "noise_kind" && !isNoisy()) return "noise, gradient_noise or hessian_noise";
  if (key == "exact_constraints" && !changesValues()) return "noise, precision or failures";
  return key == "seed" && !any() ? "a distortion, such as noise" : "";
}

std::map<std::string, std::string> Distortion::entries() const {
  std::map<std::string, std::string> changed;
  for (const Field& field : fields()) {
    std::string text = field.text(*this);
    if (text != field.text({}) && lackedBy(field.key).empty()) changed.emplace(field.key, std::move(text));
  }
  return changed;
}

}  // namespace ntrai
