#include "experiments/plugins/interpreter.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "experiments/plan/environment.hpp"
#include "experiments/records/stored_study.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/decode.hpp"

namespace ntrai {
namespace {

/// It must run in any Python 3, and beside any release of the package, so as to say what is wrong with either. The
/// working folder is taken off the module path: it may be a result folder, or hold a folder named ntrai.
constexpr const char* kStartInPython = R"python(import sys
sys.path[:] = [each for each in sys.path if each]
need, remedy, folder, version, build, program, *words = sys.argv[1:]
if folder:
    sys.path.insert(0, folder)
try:
    import ntrai
    lack = "" if ntrai.__version__ == version else "has ntrai " + ntrai.__version__ + ", and this program is " + version
except Exception as error:
    lack = "cannot import the package ntrai (" + str(error) + ")"
if lack:
    sys.stderr.write("error: " + need + ", but " + sys.executable + " " + lack + ": " + remedy + "\n")
    sys.exit(2)
from ntrai._command import main
sys.exit(main(program, build, words))
)python";

/// In a build tree with the package, the folder that holds it; otherwise empty.
std::string packageOfBuildTree() {
  Dl_info library{};
  if (dladdr(builtCommit(), &library) == 0) return "";
  const std::string folder = std::filesystem::absolute(library.dli_fname).parent_path() / "python";
  return holds(folder, "interpreter") ? folder : "";
}

std::string chosenPython(const std::string& package) {
  if (const char* named = std::getenv("NTRAI_PYTHON"); named != nullptr && *named != '\0') return named;
  return package.empty() ? "python3" : readFile(pathIn(package, "interpreter"));
}

}  // namespace

std::optional<Interpreter>& interpreter() {
  static std::optional<Interpreter> instance;
  return instance;
}

void handOverToPython(const NeedsPython& need, const std::vector<std::string>& words) {
  const std::string cause = need.what();
  if (hasLinkedAdditions()) {
    throw InputError(cause +
                     ", which would lack the strategies and problems that are linked into this program: build " +
                     "those as a plugin too, and give both to the plain ntrai");
  }
  const std::string remedy = "install the package, as with `pip install .` in ntrai's folder, or name a Python that " +
                             std::string("has it in the environment variable NTRAI_PYTHON");
  const std::string package = packageOfBuildTree();
  std::string python;
  try {
    python = findProgram(chosenPython(package));
  } catch (const InputError& error) {
    throw InputError(cause + ", but " + error.what() + ": " + remedy);
  }
  std::vector<std::string> all{
      python, "-c", kStartInPython, cause, remedy, package, programVersion(), toHex(buildIdentity()), programPath()};
  all.insert(all.end(), words.begin(), words.end());
  std::vector<char*> pointers(all.size() + 1);
  for (std::size_t k = 0; k < all.size(); ++k) pointers[k] = all[k].data();
  std::fflush(stdout);
  execv(python.c_str(), pointers.data());
  throw InputError(cause + ", but " + python + " cannot be started (" + std::strerror(errno) + "): " + remedy);
}

std::string programPath() {
  if (interpreter() && !interpreter()->program.empty()) return interpreter()->program;
  return std::filesystem::read_symlink("/proc/self/exe");
}

}  // namespace ntrai
