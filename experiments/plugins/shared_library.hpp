#pragma once

#include <string>
#include <string_view>

#include "experiments/plugins/plugins.hpp"

namespace ntrai {

/// Loads a compiled plugin, which then stays in memory, and registers what it declares. Its version is checked before
/// any of its code runs. Throws InputError.
Plugin loadSharedLibrary(const std::string& path);

/// Whether this path, as the dynamic linker gives it, was loaded for a plugin.
bool broughtByPlugin(std::string_view path);

}  // namespace ntrai
