#pragma once

namespace ntrai {

/// Two neighbouring numbers, which every 64-bit processor handles in one instruction.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

/// The address must be a multiple of its size, as an even place in a Workspace is.
inline Pair& pairAt(double* first) { return *reinterpret_cast<Pair*>(first); }
inline const Pair& pairAt(const double* first) { return *reinterpret_cast<const Pair*>(first); }

}  // namespace ntrai
