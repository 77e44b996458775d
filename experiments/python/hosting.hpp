#pragma once

#include <vector>

#include "experiments/plugins/plugins.hpp"

namespace ntrai::python {

/// As loadPlugins(), with the GIL held. Throws std::runtime_error if another thread is using the registry.
std::vector<Plugin> loadPluginsHere(const Assignments& plugins);

}  // namespace ntrai::python
