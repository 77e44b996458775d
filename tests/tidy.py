"""Runs clang-tidy on all the project's C++, with the flags of a configured build.

Nearly all of clang-tidy's time goes into the system headers. So the files of a folder that are compiled alike are
checked as one unit, in which each file's private constants are renamed lest they clash.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INCLUDE = re.compile(r"^#include .*$", re.MULTILINE)
PRIVATE_PART = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.MULTILINE | re.DOTALL)
CONSTANT = re.compile(r"^const(?:expr)? [^=({]*\b(k[A-Z]\w*)", re.MULTILINE)
CLASH = re.compile(r"error: (redefinition|conflicting|functions that differ|.* is ambiguous)")


@dataclass(frozen=True)
class Unit:
    flags: tuple[str, ...]
    sources: tuple[Path, ...]


def compiled_files(build: Path) -> dict[Path, tuple[str, ...]]:
    """Each source file of the project with its flags, also where the build compiles it as part of a larger unit."""
    files = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags = tuple(word for word in words[1 : words.index("-o")] if word.startswith(("-I", "-D", "-isystem", "/")))
        source = Path(entry["file"])
        if not source.is_relative_to(build):
            files[source] = flags
        elif source.exists():
            files |= {ROOT / part: flags for part in re.findall(r'^#include "(.*\.cpp)"', source.read_text(), re.M)}
    # The examples are built only against the installed package, and the fuzzers only on request.
    for source in [*ROOT.glob("docs/**/*.cpp"), *ROOT.glob("tests/**/*fuzz*.cpp")]:
        files.setdefault(source, files[ROOT / "framework/text/number.cpp"])
    return files


def units_of(files: dict[Path, tuple[str, ...]]) -> list[Unit]:
    groups = defaultdict(list)
    for source, flags in sorted(files.items()):
        folder = ROOT / "strategies" if source.is_relative_to(ROOT / "strategies") else source.parent
        groups[folder, flags].append(source)
    return [Unit(flags, tuple(sources)) for (_, flags), sources in groups.items()]


def merged(unit: Unit) -> str:
    texts = [source.read_text() for source in unit.sources]
    # The headers come first, out of the renaming's reach.
    lines = [line for text in texts for line in INCLUDE.findall(text)]
    for number, (source, text) in enumerate(zip(unit.sources, texts, strict=True)):
        names = {name for part in PRIVATE_PART.findall(text) for name in CONSTANT.findall(part)}
        names = {name for name in names if f"::{name}" not in text}  # a short name for another scope's constant
        names |= set(re.findall(r"\bint (main|LLVMFuzzerTestOneInput)\(", text))
        lines += [f"#define {name} {name}{number}" for name in names]
        lines += [f'#include "{source}"', *(f"#undef {name}" for name in names)]
    return "\n".join(lines) + "\n"


def check(unit: Unit, scratch: Path) -> str:
    """Returns the complaints. Files whose names still clash are checked in halves."""
    path = unit.sources[0]
    if len(unit.sources) > 1:
        path = scratch / "-".join(path.relative_to(ROOT).parts)
        path.write_text(merged(unit))
    command = ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", str(path), "--", "-std=c++20", *unit.flags]
    command += sorted({f"-iquote{source.parent}" for source in unit.sources})  # for a strategy's own headers
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if len(unit.sources) > 1 and CLASH.search(run.stdout):
        middle = len(unit.sources) // 2
        return "".join(
            check(Unit(unit.flags, half), scratch) for half in (unit.sources[:middle], unit.sources[middle:])
        )
    return "" if run.returncode == 0 else run.stdout or run.stderr or f"clang-tidy died on {path}\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("folders", type=Path, nargs="*", default=[ROOT], help="check only these")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    scratch = build / "tidy"
    scratch.mkdir(exist_ok=True)
    files = {
        source: flags
        for source, flags in compiled_files(build).items()
        if any(source.is_relative_to(folder.resolve()) for folder in arguments.folders)
    }
    clean = True
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for complaints in pool.map(lambda unit: check(unit, scratch), units_of(files)):
            print(complaints, end="", flush=True)
            clean = clean and not complaints
    return 0 if clean else 1


if __name__ == "__main__":
    sys.exit(main())
