#pragma once

#include <bit>
#include <cstdint>

#include "ntrai/problem.hpp"

namespace ntrai {

/// Steele, Lea and Flood's SplitMix64. Unlike SeededStream it costs nothing to start, so each evaluation can have one.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : state_(seed) {}

  /// An independent stream for each number.
  [[nodiscard]] Draws branch(std::uint64_t number) const { return Draws(Draws(Draws(state_).next() ^ number).next()); }

  /// An independent stream for each point.
  [[nodiscard]] Draws at(In x) const {
    Draws draws = *this;
    for (const double component : x) draws.state_ = draws.next() ^ std::bit_cast<std::uint64_t>(component + 0.0);
    return Draws(draws.next());
  }

  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }

  /// In [0, 1).
  double uniform() { return static_cast<double>(static_cast<std::int64_t>(next() >> 11U)) * 0x1p-53; }

  /// In [-1, 1).
  double symmetric() { return 2 * uniform() - 1; }

 private:
  std::uint64_t state_;
};

}  // namespace ntrai
