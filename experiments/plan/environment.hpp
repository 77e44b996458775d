#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "experiments/records/results.hpp"

namespace ntrai {

/// "1.0.0".
std::string programVersion();

/// A fingerprint of the code that is running: this library and those that it is linked with, the system's aside; and
/// beside a user's linked strategy or problem, all else that is loaded but peers and plugins. So it changes with such
/// a strategy and with uncommitted edits, but not with the commit alone.
std::uint64_t buildIdentity();

/// Whether strategies or problems of a user's are linked into this program.
bool hasLinkedAdditions();

/// The paths of all that is in memory, as the dynamic linker gives them.
std::set<std::string> librariesInMemory();

/// Of a library that is in memory: itself and all that it is linked with, but for the system's and what ntrai needs.
std::set<std::string> usersLibrariesOf(const std::string& path);

/// version, commit, build, compiler and cpu; and describePeer() of each variant.
std::map<std::string, std::string> describeEnvironment(const std::vector<VariantInfo>& variants);

/// The same outside a study, with ipopt where it is installed.
std::map<std::string, std::string> describeEnvironment();

/// The commit that was built, with "-dirty" after edits. Defined in a file that the build writes (commit.cmake).
const char* builtCommit();

}  // namespace ntrai
