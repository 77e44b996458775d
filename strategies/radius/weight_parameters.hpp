#pragma once

#include "ntrai/settings.hpp"

namespace ntrai {

/// What the rules for a regularization weight share.
struct WeightParameters {
  static constexpr Parameter<double> kInitial{"initial", 1, above(0), "sigma_0"};
  static constexpr Parameter<double> kLeast{"least", 1e-16, above(0), "the least weight"};
  static constexpr Parameter<double> kIncrease{"increase", 2, above(1), "the weight's growth after a rejected step"};
};

}  // namespace ntrai
