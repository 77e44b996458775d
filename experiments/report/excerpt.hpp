#pragma once

#include "experiments/plan/presentation.hpp"
#include "experiments/report/labels.hpp"

namespace ntrai::report {

/// The chosen variants and problems as a study of their own, in the chosen order. Its labels are added to `labels`.
Results excerptOf(const Results& study, const Presentation& chosen, Labels& labels);

}  // namespace ntrai::report
