#pragma once

#include "framework/linalg/factorization.hpp"

namespace ntrai {

/// Two rounds of Ruiz's (2001) scaling, which brings the largest entry of each row towards 1. A struck row's scale is
/// 0. `largest` is room for a number a row.
void equilibrate(const SymmetricMatrix& matrix, Out scales, Out largest);

}  // namespace ntrai
