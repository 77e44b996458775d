#include "ntrai/strategy/lanczos.hpp"

namespace ntrai {
namespace {

const Registration<Step, Gltr> kRegistration{
    "gltr", "the least value of the model in the ball, over a Krylov space: it goes on where steihaug meets the edge",
    "Gould, Lucidi, Roma and Toint (1999) (unconfirmed); its steps checked against `exact`. Departs: the Lanczos "
    "vectors "
    "are stored and reorthogonalized, not computed again. A preconditioner is a method to override, in lanczos.hpp",
    Gltr::kForcing, Gltr::kVectors};

}  // namespace
}  // namespace ntrai
