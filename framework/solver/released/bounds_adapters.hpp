#pragma once

#include <memory>

#include "ntrai/slots.hpp"

// Up to release 1.1, a bounds strategy also posed the barrier and asked for restarts.

namespace ntrai {

/// Puts such a strategy in the formulation's place if it asks for a barrier, and lets it ask for a restart beside the
/// recovery strategy.
void adaptReleasedBounds(const State& state, Bounds& bounds, std::unique_ptr<FormulationRule>& formulation,
                         std::unique_ptr<Recovery>& recovery);

/// Repeats `formulation.mu` as `bounds.mu`, after the first `count` columns. Returns the new count.
std::size_t addFormerColumns(std::vector<TraceColumn>& columns, std::size_t count);

}  // namespace ntrai
