#pragma once

#include "experiments/distort/distortion.hpp"
#include "experiments/plan/method.hpp"
#include "experiments/plan/plan.hpp"
#include "experiments/plan/sweep.hpp"

namespace ntrai {

/// From keys without "distort.". Throws InputError, also for a key that has no effect, and if the method is a peer that
/// cannot be given the distortion.
Distortion readDistortion(const Assignments& keys, const Entries& method);

/// Replaces each problem of the plan by its distortions: [distort] at each point of the sweep. The plan has its
/// variants.
void planDistortions(const Assignments& section, const Grid& sweep, Plan& plan);

/// Reads `solved` and `accuracy` into a study that has its variants.
void readSolvedTest(const Assignments& keys, Results& study);

}  // namespace ntrai
