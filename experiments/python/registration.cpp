#include <nanobind/stl/string.h>

#include <array>
#include <set>

#include "experiments/plan/plan.hpp"
#include "experiments/python/rules.hpp"
#include "framework/solver/catalog.hpp"
#include "ntrai/error.hpp"

namespace ntrai::python {
namespace {

/// The registry views its texts, and never lets go of them.
std::string_view lasting(nb::handle text) {
  static std::set<std::string> texts;
  return *texts.insert(toUtf8(text)).first;
}

const OpenSlot& findOpenSlot(const std::string& base) {
  static const std::array kGroups{judgingSlots(), steppingSlots(), courseSlots()};
  for (const std::vector<OpenSlot>& group : kGroups) {
    for (const OpenSlot& slot : group) {
      if (slot.base == base) return slot;
    }
  }
  throw InputError("the slot '" + base + "' cannot be filled from Python");
}

/// From an ntrai.Parameter.
ParameterInfo declaration(std::string_view name, nb::handle given) {
  const nb::object fallback = given.attr("default");
  const std::string_view help = lasting(given.attr("help"));
  if (nb::isinstance<nb::str>(fallback)) {
    return ParameterInfo(
        Parameter<std::string_view>{name, lasting(fallback), oneOf(lasting(given.attr("_words"))), help});
  }
  const Range range{nb::cast<double>(given.attr("_low")), nb::cast<double>(given.attr("_high")),
                    nb::cast<bool>(given.attr("_low_excluded")), nb::cast<bool>(given.attr("_high_excluded"))};
  if (nb::isinstance<nb::int_>(fallback))
    return ParameterInfo(Parameter<int>{name, nb::cast<int>(fallback), range, help});
  return ParameterInfo(Parameter<double>{name, nb::cast<double>(fallback), range, help});
}

nb::dict valuesOf(const std::vector<ParameterInfo>& declared, const Parameters& parameters) {
  nb::dict values;
  for (const ParameterInfo& each : declared) {
    const nb::str name = toText(each.name);
    if (each.kind == ParameterInfo::Kind::kWord) {
      values[name] = toText(parameters[Parameter<std::string_view>{each.name}]);
    } else if (each.kind == ParameterInfo::Kind::kInteger) {
      values[name] = parameters[Parameter<int>{each.name}];
    } else {
      values[name] = parameters[Parameter<double>{each.name}];
    }
  }
  return values;
}

void addStrategy(const std::string& base, const nb::str& name, const nb::str& help, const nb::str& source,
                 const nb::dict& parameters, const std::string& fingerprint) {
  if (RegistryReader::any()) throw std::runtime_error("a strategy cannot be defined or changed while ntrai is running");
  const OpenSlot& slot = findOpenSlot(base);
  StrategyInfo info{slot.name, lasting(name), lasting(help), lasting(source), {}, {}, slot.conflict};
  info.fingerprint = std::string(kPythonFingerprint) + fingerprint;
  for (const auto [key, given] : parameters) info.parameters.push_back(declaration(lasting(key), given));
  for (ParameterInfo& own : info.parameters) own.identity = nullptr;  // their declarations were temporaries
  info.parameters.insert(info.parameters.end(), slot.parameters.begin(), slot.parameters.end());
  // It holds nothing of Python's, since the registry outlives the interpreter.
  info.make = [&slot, own = info.name, declared = info.parameters](const Parameters& values) {
    const InPython inPython;
    const nb::object create = nb::module_::import_("ntrai._strategy").attr("create");
    return slot.adapt(create(toText(slot.name), toText(own), valuesOf(declared, values)), values);
  };
  if (const std::optional<std::string> refusal = addAtRunTime(std::move(info))) throw InputError(*refusal);
}

nb::list sharedParameters(const std::string& base) {
  nb::list names;
  for (const ParameterInfo& each : findOpenSlot(base).parameters) names.append(toText(each.name));
  return names;
}

}  // namespace

void bindStrategies(nb::module_& module) {
  bindRuleTypes(module);
  module.def("add_strategy", addStrategy);
  module.def("shared_parameters", sharedParameters);
}

}  // namespace ntrai::python
