// sources: framework/model/draft.cpp framework/model/graph/*.cpp framework/model/nl/*.cpp
// sources: framework/text/decode.cpp framework/text/number.cpp
// sources: framework/model/kinks.cpp framework/model/lifting.cpp framework/model/pairs.cpp
// sources: framework/solver/verifier.cpp framework/solver/own_scale.cpp
// seeds: tests/framework/model/samples/*.nl

#include <cstddef>
#include <cstdint>

#include "framework/model/nl/reader.hpp"
#include "tests/fuzz/exercise.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  ntrai::testing::exercise(*ntrai::compile(ntrai::readNl(bytes, "input", size % 2 == 0)));
  return 0;
} catch (const ntrai::InputError&) {
  return 0;
}
