#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ntrai/solve.hpp"

namespace ntrai {

/// A feasible point that is better than any that its run evaluated before, and the run's counts on reaching it.
struct Milestone {
  long evaluations = 0;  ///< 0 for the start
  long gradients = 0;
  long hessians = 0;
  double objective = 0;  ///< of the clean problem
};
using History = std::vector<Milestone>;

/// What the objective test measures a run against.
struct Goal {
  double objective = 0;  ///< the best of any run
  double decrease = 0;   ///< from the start to that
};

/// One run: a row of runs.csv.
struct Record {
  int problem = 0;  ///< into Results::problems
  int variant = 0;  ///< into Results::variants
  int start = 1;    ///< 1 is the model's own
  int n = 0;
  int m = 0;
  bool maximize = false;
  Status status = Status::kCrashed;
  std::string reason;
  double objective = 0;
  double violation = 0;
  double optimality = 0;
  long iterations = 0;
  long evaluations = 0;
  long factorizations = 0;
  double seconds = 0;
  long gradients = -1;  ///< like every count, negative if it is not known: format version 1 has neither of these
  long hessians = -1;
  bool coarse = false;       ///< see Result::coarse
  History history = {};      ///< only if the study names a test in `solved`
  Goal goal = {};            ///< see setGoals()
  bool byObjective = false;  ///< this is not the record itself, but what judgedByObjective() made of it
};

/// Whether something other than the method's own tests ended the run.
inline bool wasCutShort(const Record& run) {
  return run.status == Status::kCrashed || run.status == Status::kRefused || run.status == Status::kTimeLimit ||
         run.status == Status::kMemoryLimit;
}

inline bool didTheSameWork(const Record& a, const Record& b) {
  return a.status == b.status && a.iterations == b.iterations && a.evaluations == b.evaluations;
}

/// What reading a model tells of it.
struct ProblemKind {
  int n = 0;
  int equalities = 0;
  int inequalities = 0;             ///< a range counts once
  int bounds = 0;                   ///< variables that have a finite bound
  int nonlinear = 0;                ///< constraints
  std::string objective = {};       ///< constant, linear, quadratic or nonlinear
  std::string classification = {};  ///< CUTEst's, as in "OOR2-AN-4-2"; empty if the file gives none
  /// Equal for one problem under two names, whatever its start and the order of its variables and constraints; 0 if its
  /// functions could not be evaluated.
  std::uint64_t fingerprint = 0;
  std::optional<double> optimum = {};  ///< that the model's file records

  [[nodiscard]] int m() const { return equalities + inequalities; }
  friend bool operator==(const ProblemKind&, const ProblemKind&) = default;
};

/// A model with its parameters set. The same model at two sizes is two of these.
struct ProblemInfo {
  std::string name;                               ///< unique in the study
  std::string model;                              ///< the name without the parameters
  std::map<std::string, std::string> parameters;  ///< the model's, where the study sets them
  std::vector<std::string> arguments;             ///< the words that follow `ntrai solve` to load it
  std::string family = {};                        ///< the user's choice; empty if the analysis is to find it
  std::optional<ProblemKind> kind = {};           ///< missing if no run read the model, and in format version 1
  std::optional<double> givenOptimum = {};        ///< by the study file
  /// If its kinks are kept, the hash that it has with them lifted: by that, folders that differ in this are compared.
  std::optional<std::uint64_t> liftedHash = {};
  std::map<std::string, std::string> distortion = {};  ///< as Distortion::entries()
  std::map<std::string, std::string> levels = {};      ///< the swept keys of [distort], with their values here

  /// The best known objective, with the sign that the model gives it.
  [[nodiscard]] std::optional<double> optimum() const { return givenOptimum || !kind ? givenOptimum : kind->optimum; }
};

/// A variant of the study file at one point of the sweep.
struct VariantInfo {
  std::string name;                             ///< unique in the study
  std::string group;                            ///< the name without the sweep's values
  std::map<std::string, std::string> settings;  ///< resolved
  std::map<std::string, std::string> swept;     ///< the sweep's keys that apply to it, with their values here
  std::vector<std::string> arguments;           ///< the words that make `ntrai solve` use it
  unsigned ingredients = 0;                     ///< in an ablation, bit k is set if slots[k] is taken from `to`
  /// The keys that its own section sets, with the values written there, whether or not something replaced them.
  std::map<std::string, std::string> pinned = {};
  int sample = 0;  ///< from 1 for a point that was drawn at random, whose keys all change at once; otherwise 0
  /// What sets its times apart from the others': kTimingOfPython, or "repeats=N" among folders that differ in that.
  std::string timing = {};
  std::string label = {};  ///< what a report for a paper calls it
};

/// Of a variant that holds a strategy written in Python, whose time is mostly the interpreter's.
inline constexpr std::string_view kTimingOfPython = "python";

struct AblationInfo {
  struct Refusal {
    unsigned ingredients = 0;
    std::string reason;
  };
  std::string from;
  std::string to;
  std::string design;              ///< one-at-a-time, path or factorial
  std::vector<std::string> slots;  ///< slots and parameters in which the two differ; for a path, in its order
  std::vector<Refusal> refused;    ///< combinations of the design that cannot run
};

/// A line in the plane of a problem's two variables.
struct Contour {
  enum Kind { kFrame, kObjective, kBoundary };  ///< a frame has two points: its lowest corner and its highest
  using Place = std::array<double, 2>;

  Kind kind = kFrame;
  double level = 0;
  std::vector<Place> points = {};
};

struct Trace {
  int record = 0;                       ///< into Results::records
  std::vector<Progress> steps;          ///< the start and the accepted steps, without x
  std::vector<Progress> rejected = {};  ///< the rejected trials, if the study asked for them
  bool automatic = false;               ///< not asked for; a long one lacks some steps, and a slow one its end
  std::vector<Contour> contours = {};   ///< the frame first; only for two variables, if the steps hold x
};

/// A finished study, as the analysis and the report see it.
struct Results {
  std::string name;
  std::string command;  ///< repeats the study
  int baseline = 0;     ///< into variants
  int starts = 1;
  unsigned long seed = 1;
  std::vector<ProblemInfo> problems;
  std::vector<VariantInfo> variants;
  std::optional<AblationInfo> ablation;
  std::vector<Record> records;  ///< by problem, start and variant; a missing shard leaves gaps
  std::vector<Trace> traces;
  std::vector<std::string> warnings;               ///< missing shards and the like: shown before any finding
  std::map<std::string, std::string> environment;  ///< version, commit, compiler, CPU
  std::string solved = {};  ///< the test: kkt or objective. If it is empty, it is kkt, and no run has a history
  double accuracy = 1e-5;   ///< of the objective test
  std::map<std::string, std::string> presentation = {};  ///< the keys of [report]

  [[nodiscard]] bool solvesByObjective() const { return solved == "objective"; }
};

}  // namespace ntrai
