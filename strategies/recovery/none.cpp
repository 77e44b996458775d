#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

class NoRecovery final : public Recovery {};

const Registration<Recovery, NoRecovery> kRegistration{"none", "the run ends", "the paper's Algorithm 2.5"};

}  // namespace
}  // namespace ntrai
