#pragma once

#include <functional>

namespace ntrai {

/// Calls work(member, members) on each of up to so many threads, and returns when all have. Member 0 is the caller.
/// What a member throws is thrown again here.
///
/// There are never more members than processors, and only one in a build without OpenMP. So no result may depend on
/// their number.
void workInTeam(int threads, const std::function<void(int member, int members)>& work);

}  // namespace ntrai
