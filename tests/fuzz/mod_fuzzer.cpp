// sources: framework/model/draft.cpp framework/model/load.cpp framework/model/*/*.cpp
// sources: framework/text/decode.cpp framework/text/number.cpp framework/text/spelling.cpp
// sources: framework/model/kinks.cpp framework/model/lifting.cpp framework/model/pairs.cpp
// sources: framework/solver/verifier.cpp framework/solver/own_scale.cpp
// seeds: experiments/problems/*.mod tests/framework/model/samples/*.mod

#include <cstddef>
#include <cstdint>

#include "tests/fuzz/exercise.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  ntrai::testing::exercise(*ntrai::loadModelText(text, "input", {.relaxIntegers = true}));
  return 0;
} catch (const ntrai::InputError&) {
  return 0;
}
