#include "experiments/cli/ipopt_options.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "experiments/system/log.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

/// Without a value, the key is only renamed. Without our key, the setting is what ntrai does anyway.
struct IpoptTranslation {
  std::string_view key;
  std::string_view value;
  std::string_view ownKey;
  std::string_view ownValue;
};

constexpr auto kIpoptTranslations =
    std::to_array<IpoptTranslation>({{"max_iter", "", "max_iterations", ""},
                                     {"tol", "", "tolerance", ""},
                                     {"max_cpu_time", "", "time_limit", ""},
                                     {"max_wall_time", "", "time_limit", ""},
                                     {"hessian_approximation", "limited-memory", "hessian", "lbfgs"},
                                     {"hessian_approximation", "exact", "", ""},
                                     {"nlp_scaling_method", "none", "scaling", "none"},
                                     {"nlp_scaling_method", "gradient-based", "scaling", "gradient"},
                                     {"warm_start_init_point", "yes", "bounds.margin", "1e-9"},
                                     {"warm_start_init_point", "no", "", ""},
                                     {"sb", "yes", "", ""}});

/// Ipopt's other options: whole families where a name ends in '_' or a digit.
constexpr std::string_view kIgnoredIpoptOptions =
    "accept_ acceptable_ adaptive_mu_ alpha_ barrier_tol_factor bound_frac bound_mult_ bound_push bound_relax_factor "
    "check_derivatives_for_naninf compl_inf_tol constr_mult_ constr_viol_tol corrector_type dependency_ "
    "derivative_test "
    "derivative_test_ diverging_iterates_tol dual_inf_tol expect_infeasible_problem expect_infeasible_problem_ "
    "fast_step_computation file_ findiff_perturbation fixed_mu_oracle fixed_variable_treatment grad_f_constant "
    "gradient_approximation halt_on_ampl_error hessian_approximation hessian_approximation_space hessian_constant "
    "honor_original_bounds hsllib inf_pr_output jac_c_constant jac_d_constant jacobian_approximation "
    "jacobian_regularization_ kappa_ least_square_init_ limited_memory_ line_search_method linear_scaling_on_demand "
    "linear_solver linear_system_scaling ma27 ma57 ma77 ma86 ma97 max_hessian_perturbation max_refinement_steps "
    "max_resto_iter max_soc max_soft_resto_iters mehrotra_algorithm min_hessian_perturbation min_refinement_steps mu_ "
    "mumps_ neg_curv_test_ nlp_ obj_scaling_factor option_file_name output_file pardiso_ pardisolib pardisomkl_ "
    "perturb_ point_perturbation_radius print_ quality_function_ recalc_y recalc_y_feas_tol replace_bounds "
    "required_infeasibility_reduction resto_ sb skip_finalize_solution_call slack_ soft_resto_ spral_ start_with_resto "
    "tau_min timing_statistics tiny_step_ warm_start_ watchdog_ wsmp_ ";

bool isIgnoredIpoptOption(std::string_view key) {
  for (std::string_view rest = kIgnoredIpoptOptions; !rest.empty();) {
    const std::string_view name = rest.substr(0, rest.find(' '));
    rest.remove_prefix(name.size() + 1);
    const bool family = name.back() == '_' || (name.back() >= '0' && name.back() <= '9');
    if (family ? key.starts_with(name) : key == name) return true;
  }
  return false;
}

}  // namespace

Assignments translateIpoptOptions(const Assignments& options) {
  Assignments kept;
  std::set<std::string> ignored;
  for (Assignment option : options) {
    const auto found = std::ranges::find_if(kIpoptTranslations, [&](const IpoptTranslation& each) {
      return each.key == option.key && (each.value.empty() || each.value == lowerCase(option.value));
    });
    if (found != kIpoptTranslations.end()) {
      if (found->ownKey.empty()) continue;
      option.key = found->ownKey;
      if (!found->ownValue.empty()) option.value = found->ownValue;
    } else if (isIgnoredIpoptOption(option.key)) {
      ignored.insert(option.key);
      continue;
    }
    kept.push_back(std::move(option));
  }
  std::string names;
  for (const std::string& name : ignored) names += (names.empty() ? "" : ", ") + name;
  if (!names.empty()) logWarning("ntrai ignores these options of Ipopt: " + names);
  return kept;
}

}  // namespace ntrai
