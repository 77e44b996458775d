#pragma once

#include <cstdio>
#include <string>

#include "framework/linalg/imports.hpp"

namespace ntrai {

/// While it lives, what a peer's library prints for this thread goes elsewhere. The process's standard output is not
/// touched, since other threads may be writing to it.
class PeerOutput {
 public:
  /// Once for each library that prints through C's functions.
  static void prepare(const Imports& library);

  /// Where a library that prints through a callback should write: standard output, unless one of these lives.
  static std::FILE* stream();

  /// It goes to standard error if `shown`, and is otherwise kept for text().
  explicit PeerOutput(bool shown = false);
  PeerOutput(const PeerOutput&) = delete;
  PeerOutput& operator=(const PeerOutput&) = delete;
  ~PeerOutput();

  [[nodiscard]] std::string text() const;

 private:
  mutable std::string text_;  ///< the stream writes to it
  std::FILE* stream_;
  std::FILE* outer_;
};

}  // namespace ntrai
