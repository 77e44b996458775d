#pragma once

namespace ntrai {

/// The functions that a loaded shared library takes from others. To replace one changes that library's calls alone,
/// and for good: so a replacement must do as the original does whenever the call is not made on our behalf.
class Imports {
 public:
  /// Of the library that holds this function. Null is allowed, and stands for a library that imports nothing.
  explicit Imports(const void* function);

  /// The function that the library calls by this name; null if it does not import it in the usual way.
  [[nodiscard]] void* find(const char* name) const;

  /// Sends those calls to `replacement`. False if there are none, or the system forbids it.
  template <class Function>
  bool replace(const char* name, Function* replacement) const {
    return write(name, reinterpret_cast<void*>(replacement));
  }

  friend bool operator==(const Imports&, const Imports&) = default;

 private:
  [[nodiscard]] void** word(const char* name) const;
  bool write(const char* name, void* replacement) const;

  void* library_ = nullptr;  ///< its link_map
};

}  // namespace ntrai
