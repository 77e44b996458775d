#include "ntrai/strategy/augmented_lagrangian.hpp"

namespace ntrai {
namespace {

const Registration<MeritFunction, AugmentedLagrangian> kRegistration{
    "augmented-lagrangian", "f + lambda'v + rho/2 |v|^2, which for lambda = 0 is the quadratic penalty",
    "Rockafellar (1973) (unconfirmed); for lambda = 0, checked against the paper's eq. 2.3"};

}  // namespace
}  // namespace ntrai
