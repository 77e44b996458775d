#include "log_barrier.hpp"

namespace ntrai {
namespace {

const Registration<FormulationRule, LogBarrier> kRegistration{
    "barrier",
    "slacks for the inequalities and a logarithmic barrier: a primal-dual interior method",
    "after Wächter and Biegler (2006); the constants of update = monotone checked against Uno's ipopt preset. Departs: "
    "it runs in this loop, with no filter line search; the adaptive update, the clipping, the slacks' scale and z >= "
    "0.01 mu / gap are our own",
    LogBarrier::kFirstMu,
    LogBarrier::kUpdate,
    LogBarrier::kRises,
    LogBarrier::kClip,
    LogBarrier::kSlacks,
    LogBarrier::kFloor};

}  // namespace
}  // namespace ntrai
