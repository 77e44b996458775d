#pragma once

/// Marks a lambda for dispatch(), and all that it calls, so that it is compiled anew for each instruction set.
#define NTRAI_INLINED __attribute__((always_inline))

namespace ntrai {

enum class InstructionSet { kBasic, kAvx2, kAvx512 };

inline InstructionSet widestInstructionSet() noexcept {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512f")) return InstructionSet::kAvx512;
  if (__builtin_cpu_supports("avx2")) return InstructionSet::kAvx2;
#endif
  return InstructionSet::kBasic;
}

/// What the kernels use. Tests lower it, while no run is under way, to see that every set rounds alike.
inline InstructionSet instructionSet = widestInstructionSet();

#ifdef __x86_64__
template <class Kernel>
[[gnu::target("avx2"), gnu::noinline]] auto runWithAvx2(const Kernel& kernel) {
  return kernel();
}

template <class Kernel>
[[gnu::noinline]] auto runBasic(const Kernel& kernel) {
  return kernel();
}
#endif

/// Runs the kernel with AVX2 if the processor has it. The attribute target_clones would need glibc, and GCC.
template <class Kernel>
auto dispatch(const Kernel& kernel) {
#ifdef __x86_64__
  return instructionSet == InstructionSet::kBasic ? runBasic(kernel) : runWithAvx2(kernel);
#else
  return kernel();
#endif
}

}  // namespace ntrai
