#pragma once

#include <string>
#include <vector>

#include "experiments/records/results.hpp"

namespace ntrai {

/// How a study's records compare with those of its archive, run by run.
struct Reproduction {
  /// Of one run.
  struct Difference {
    struct Field {
      std::string name;  ///< a column of runs.csv; "record" if only one side has the run
      std::string archived;
      std::string now;
    };
    std::string problem;
    std::string variant;
    int start = 1;
    std::vector<Field> fields = {};
  };

  long runs = 0;
  long timedOut = 0;  ///< runs that met the time limit on both sides, so that how far they got is a matter of time
  std::vector<Difference> differences = {};
  std::vector<Difference::Field> environment = {};  ///< the facts of the build and the machine that differ
};

Reproduction compareRecords(const Results& archived, const Results& now);

std::string reproductionText(const Reproduction& reproduction);
std::string reproductionJson(const Reproduction& reproduction, const std::string& folder);

}  // namespace ntrai
