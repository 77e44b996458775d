#include "experiments/python/fields.hpp"

#include <cmath>

#include "ntrai/strategy/kkt_system.hpp"

namespace ntrai::python {
namespace {

static_assert(sizeof(Entry) == 2 * sizeof(int));

nb::object integersIn(std::span<const std::byte> bytes) {
  return nb::module_::import_("numpy").attr("frombuffer")(nb::bytearray(bytes.data(), bytes.size()), "intc");
}

}  // namespace

nb::object toIndices(std::span<const Entry> pattern) { return integersIn(std::as_bytes(pattern)); }

void Fields::add(std::string_view group, std::initializer_list<Field> fields) {
  for (const Field& field : fields) fields_.push_back({field.name, field.value, group});
}

void Fields::add(const State& state) {
  constexpr std::size_t kRoom = 64;
  fields_.reserve(kRoom);
  add("", {{"iteration", state.iteration},
           {"rejected", long{state.rejected}},
           {"tolerance", state.tolerance},
           {"multipliers", reals(state.multipliers)},
           {"infeasibility", state.totalInfeasibility(state.point.constraints)},
           {"merit", state.merit(state.parts)},
           {"merit_objective", state.parts.objective},
           {"merit_violation", state.parts.violation},
           {"penalty", state.merit.penalty},
           {"shift", reals(state.merit.shift)},
           {"reference", state.reference},
           {"radius", state.radius},
           {"weight", state.weight()},
           {"first_radius", state.firstRadius},
           {"stationarity", state.stationarity},
           {"violation", state.violation},
           {"optimality", state.optimality},
           {"kkt_residual", state.kkt.now},
           {"least_residual", state.kkt.least},
           {"least_residual_at", state.kkt.leastAt},
           {"rounding", state.noise()},
           {"was_feasible", state.wasFeasible},
           {"restarts", long{state.restarts}},
           {"factorizations", state.system == nullptr ? 0L : state.system->factorizations()}});
  add("", state.point);
  add("previous", state.previous);
  const Region& region = state.region;
  add("region", {{"scale", reals(region.scale)},
                 {"curvature", reals(region.curvature)},
                 {"lower", reals(region.lower)},
                 {"upper", reals(region.upper)},
                 {"damped", region.damped}});
  add(state.problem);
}

void Fields::add(std::string_view group, const Point& point) {
  add(group, {{"x", reals(point.x)},
              {"objective", point.objective},
              {"constraints", reals(point.constraints)},
              {"gradient", reals(point.gradient)},
              {"jacobian", reals(point.jacobian)},
              {"goal", point.goal}});
}

void Fields::add(const Formulation& problem) {
  add("problem", {{"n", long{problem.variables()}},
                  {"m", long{problem.constraints()}},
                  {"lower", reals(problem.lower)},
                  {"upper", reals(problem.upper)},
                  {"constraint_lower", reals(problem.constraintLower)},
                  {"constraint_upper", reals(problem.constraintUpper)},
                  {"pattern", Block{std::as_bytes(std::span(problem.jacobian)), true}},
                  {"linear_constraints", problem.linearConstraints},
                  {"objective_scale", problem.objectiveScale},
                  {"constraint_scale", reals(problem.constraintScale)},
                  {"slacks", long{problem.slacks}},
                  {"slack_rows", Block{std::as_bytes(std::span(problem.slackRows)), true}},
                  {"barrier", problem.barrier},
                  {"restoring", problem.restoring},
                  {"alternative", problem.alternative},
                  {"absolute_noise", problem.noise.absolute},
                  {"relative_noise", problem.noise.relative}});
}

void Fields::add(const Trial& trial, const State& state, Stage stage) {
  constexpr std::size_t kRoom = 32;
  fields_.reserve(kRoom);
  const bool placed = stage >= Stage::kProposed;
  const bool judged = stage >= Stage::kEvaluated;
  const bool known = judged && (stage != Stage::kRejected || std::isfinite(trial.ratio));
  const Point& point = stage == Stage::kAccepted ? state.point : trial.point;
  const auto when = [](bool holds, double value) { return holds ? value : std::nan(""); };
  const double radius = placed ? trial.radius : state.radius;
  add("", {{"step", reals(trial.step)},
           {"length", trial.length},
           {"radius", radius},
           {"weight", 1 / radius},
           {"interior", trial.interior},
           {"predicted", when(placed, trial.predicted)},
           {"ratio", when(judged, trial.ratio)},
           {"agreement", when(judged, trial.agreement)},
           {"objective", when(known, point.objective)},
           {"infeasibility", when(known, known ? state.totalInfeasibility(point.constraints) : 0)},
           {"multipliers", reals(trial.multipliers)},
           {"penalty", trial.penalty},
           {"fraction", trial.fraction},
           {"damping", when(placed, trial.damping)},
           {"intact", when(placed, trial.intact)},
           {"missed", trial.missed},
           {"accepted", stage == Stage::kAccepted},
           {"defined", !judged || trial.defined},
           {"looked_ahead", trial.lookedAhead},
           {"stationary", placed && trial.stationary},
           {"negative_curvature", trial.negativeCurvature},
           {"may_be_saddle", trial.mayBeSaddle},
           {"frozen", trial.frozen},
           {"regularized", trial.regularized},
           {"placed", placed},
           {"known", known},
           {"x", reals(point.x)},
           {"constraints", reals(point.constraints)}});
}

nb::object Fields::read(std::string_view group, std::string_view name) const {
  for (const Field& field : fields_) {
    if (field.name != name || field.group != group) continue;
    if (const auto* number = std::get_if<double>(&field.value)) return nb::float_(*number);
    if (const auto* count = std::get_if<long>(&field.value)) return nb::int_(*count);
    if (const auto* flag = std::get_if<bool>(&field.value)) return nb::bool_(*flag);
    const auto [bytes, integers] = std::get<Block>(field.value);
    if (integers) return integersIn(bytes);
    return toArray({reinterpret_cast<const double*>(bytes.data()), bytes.size() / sizeof(double)});
  }
  throw std::runtime_error("there was no memory to keep the field '" + std::string(name) + "' beyond its call");
}

void Fields::keep() noexcept {
  if (std::exchange(owns_, true)) return;
  const auto room = [](const Block& block) {  // so that each block is aligned for doubles
    return (block.bytes.size() + sizeof(double) - 1) / sizeof(double) * sizeof(double);
  };
  std::size_t size = 0;
  for (const Field& field : fields_) {
    if (const auto* block = std::get_if<Block>(&field.value)) size += room(*block);
  }
  try {
    kept_.resize(size);
  } catch (const std::bad_alloc&) {
    return fields_.clear();
  }
  std::byte* next = kept_.data();
  for (Field& field : fields_) {
    auto* block = std::get_if<Block>(&field.value);
    if (block == nullptr) continue;
    std::copy(block->bytes.begin(), block->bytes.end(), next);
    block->bytes = {next, block->bytes.size()};
    next += room(*block);
  }
}

}  // namespace ntrai::python
