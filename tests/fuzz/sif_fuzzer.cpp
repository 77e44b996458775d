// sources: framework/model/draft.cpp framework/model/graph/*.cpp framework/model/nl/writer.cpp
// sources: framework/model/sif/*.cpp framework/text/decode.cpp framework/text/number.cpp framework/text/spelling.cpp
// sources: framework/model/kinks.cpp framework/model/lifting.cpp framework/model/pairs.cpp
// sources: framework/solver/verifier.cpp framework/solver/own_scale.cpp
// seeds: tests/framework/model/sif/samples/*.SIF

#include <cstddef>
#include <cstdint>

#include "framework/model/sif/reader.hpp"
#include "framework/text/decode.hpp"
#include "tests/fuzz/exercise.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) try {
  const std::string text = ntrai::decodeText({reinterpret_cast<const char*>(data), size}, "input");
  ntrai::testing::exercise(*ntrai::compile(ntrai::sif::readSif(text, "input", {.relaxIntegers = size % 2 == 0})));
  return 0;
} catch (const ntrai::InputError&) {
  return 0;
}
