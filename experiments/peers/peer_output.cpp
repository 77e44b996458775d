#include "experiments/peers/peer_output.hpp"

#include <cstdarg>
#include <new>
#include <utility>

#include "experiments/system/descriptor.hpp"

namespace ntrai {
namespace {

std::FILE*& divertedStream() {
  thread_local std::FILE* stream = nullptr;
  return stream;
}

std::FILE* diverted(std::FILE* stream) { return stream == stdout ? PeerOutput::stream() : stream; }

int divertedFputs(const char* text, std::FILE* stream) { return std::fputs(text, diverted(stream)); }

int divertedPuts(const char* text) { return std::fprintf(PeerOutput::stream(), "%s\n", text); }

// A library that was compiled with _FORTIFY_SOURCE calls the forms that have a flag before the format.

template <class... Flag>
int divertedVfprintf(std::FILE* stream, Flag... /*flag*/, const char* format, std::va_list values) {
  return std::vfprintf(diverted(stream), format, values);
}

template <class... Flag>
int divertedFprintf(std::FILE* stream, Flag... /*flag*/, const char* format, ...) {
  std::va_list values;
  va_start(values, format);
  const int count = std::vfprintf(diverted(stream), format, values);
  va_end(values);
  return count;
}

int divertedPrintf(const char* format, ...) {
  std::va_list values;
  va_start(values, format);
  const int count = std::vfprintf(PeerOutput::stream(), format, values);
  va_end(values);
  return count;
}

std::FILE* streamInto(std::string& text) {
  const auto append = [](void* target, const char* bytes, std::size_t count) -> ssize_t {
    try {
      static_cast<std::string*>(target)->append(bytes, count);
    } catch (const std::bad_alloc&) {
      return 0;
    }
    return static_cast<ssize_t>(count);
  };
  std::FILE* const stream = fopencookie(&text, "w", {.write = append});
  if (stream == nullptr) throwSystemError("cannot keep a peer's output");
  return stream;
}

}  // namespace

void PeerOutput::prepare(const Imports& library) {
  library.replace("fputs", divertedFputs);
  library.replace("puts", divertedPuts);
  library.replace("printf", divertedPrintf);
  library.replace<int(std::FILE*, const char*, ...)>("fprintf", divertedFprintf<>);
  library.replace<int(std::FILE*, int, const char*, ...)>("__fprintf_chk", divertedFprintf<int>);
  library.replace<int(std::FILE*, const char*, std::va_list)>("vfprintf", divertedVfprintf<>);
  library.replace<int(std::FILE*, int, const char*, std::va_list)>("__vfprintf_chk", divertedVfprintf<int>);
}

std::FILE* PeerOutput::stream() { return divertedStream() != nullptr ? divertedStream() : stdout; }

PeerOutput::PeerOutput(bool shown)
    : stream_(shown ? stderr : streamInto(text_)), outer_(std::exchange(divertedStream(), stream_)) {}

PeerOutput::~PeerOutput() {
  divertedStream() = outer_;
  if (stream_ != stderr) std::fclose(stream_);
}

std::string PeerOutput::text() const {
  std::fflush(stream_);
  return text_;
}

}  // namespace ntrai
