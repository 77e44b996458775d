#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "experiments/peers/peer.hpp"
#include "experiments/plan/assignment.hpp"
#include "ntrai/settings.hpp"

namespace ntrai {

/// Every key of a method with its value in canonical form: two methods are the same exactly when these are equal.
using Entries = std::map<std::string, std::string>;

/// What solves a problem: our loop with its settings, or another solver.
using Method = std::variant<Settings, Peer>;

/// The verifier's.
double toleranceOf(const Method& method);

/// A method as layers of keys describe it.
struct Resolution {
  Entries entries;
  std::string preset;                         ///< empty for a peer
  std::optional<std::string> conflict;        ///< why it cannot run
  std::map<std::string, std::string> places;  ///< for each key that applies, the place of the assignment that won

  /// The name of the preset or the peer.
  [[nodiscard]] std::string label() const { return preset.empty() ? entries.at("peer") : preset; }
};

/// Turns layers of keys into methods, and remembers which keys have applied to any.
class MethodResolver {
 public:
  /// A key that this method lacks is passed over. Throws InputError for an unknown strategy or a value out of range,
  /// even if a higher layer replaces it.
  Resolution resolve(const Assignments& assignments);

  /// Whether the key has applied to a method so far, even if a higher layer replaced its value.
  [[nodiscard]] bool used(const Assignment& assignment) const { return used_.contains(assignment.place); }

  /// The inverse of Resolution::entries.
  Method method(const Entries& entries);

  /// The fewest words that make `ntrai solve` use this method.
  std::vector<std::string> arguments(const Entries& entries, const std::string& preset);

 private:
  struct Preset {
    Settings settings;
    Entries entries = settings.entries();
  };

  const Preset& preset(const std::string& name);
  Settings chooseStrategies(const Assignments& assignments, Resolution& resolution);
  void resolveOwn(const Assignments& assignments, Resolution& resolution);
  void resolvePeer(const Assignments& assignments, const Assignment& peer, Resolution& resolution);
  void use(const Assignment& assignment, Resolution& resolution);

  std::map<std::string, Preset> presets_;
  std::set<std::string> used_;
  /// Checked values by peer, place, key and value: a check may start the peer, and a sweep repeats most keys.
  std::map<std::array<std::string, 4>, std::string> peerOptions_;
};

/// The version and linear solver of the method's peer, as in {ipopt: 3.14.19, ipopt_linear_solver: MUMPS 5.8.2}. Empty
/// for our own loop and for peer = ampl.
std::map<std::string, std::string> describePeer(const Entries& entries);

/// The one method that the keys describe. Throws InputError if it cannot run, or if one of the keys has no effect. An
/// override may take a base key's strategy away.
Resolution resolveAlone(const Assignments& base, const Assignments& overrides);

}  // namespace ntrai
