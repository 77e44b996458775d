#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

#include "experiments/python/binding.hpp"
#include "ntrai/state.hpp"

namespace ntrai::python {

/// How far the loop has come with a trial. Its other fields are left over from the one before.
enum class Stage { kComputed, kProposed, kEvaluated, kRejected, kAccepted };

/// The values behind the records of ntrai/_state.py, which read each one when it is first asked for. Arrays are only
/// viewed until keep() copies them, so a rule pays for no more than it reads or keeps.
class Fields {
 public:
  Fields() = default;
  Fields(const Fields&) = delete;
  Fields& operator=(const Fields&) = delete;

  void add(const State& state);
  void add(const Trial& trial, const State& state, Stage stage);
  void add(const Formulation& problem);
  void add(std::string_view group, const Point& point);

  /// A number, or a new array.
  [[nodiscard]] nb::object read(std::string_view group, std::string_view name) const;

  /// If memory runs out, the fields are lost, and read() raises an error.
  void keep() noexcept;

  nb::object services = nb::none();  ///< of the call that they were given to

 private:
  struct Block {
    std::span<const std::byte> bytes;
    bool integers = false;
  };

  struct Field {
    std::string_view name;
    std::variant<bool, long, double, Block> value;
    std::string_view group = {};
  };

  static Block reals(In values) { return {std::as_bytes(values)}; }
  void add(std::string_view group, std::initializer_list<Field> fields);

  std::vector<Field> fields_;
  std::vector<std::byte> kept_;
  bool owns_ = false;
};

/// The rows and columns of a pattern, in turn, as a NumPy array.
nb::object toIndices(std::span<const Entry> pattern);

}  // namespace ntrai::python
