#!/usr/bin/env bash
# Takes ntrai from a finished build/ in each way that a user can, and runs a study with it outside the checkout.
# With --install-deb the package is really installed, and then removed; without, it is only unpacked.
set -euo pipefail

root=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$root/docs/examples" "$root/tests/packaging/consumer" "$root"/tests/packaging/release-* .
read -ra options <<<"-G Ninja -DCMAKE_BUILD_TYPE=Release --log-level=WARNING --no-warn-unused-cli ${CMAKE_ARGS:-}"

# Shows a command's output only if it fails.
quietly() { "$@" >log 2>&1 || { cat log; return 1; }; }

# run_study WAY PROGRAM [STUDY]
run_study() {
  rm -rf out
  quietly "$2" run "${3:-consumer/study.ini}" --out out
  grep -q ',optimal,' out/runs.csv
  test -s out/report.html
  echo "ok: $1"
}

quietly cmake --install "$root/build" --prefix "$work/first prefix"
mv "first prefix" prefix
run_study "cmake --install, then moved" prefix/bin/ntrai

# check_examples FOLDER: builds and runs the examples that release 1.0 had, from today's docs or from a release's.
check_examples() {
  quietly cmake -S "$1" -B "$1/build" "${options[@]}" -DCMAKE_PREFIX_PATH="$work/prefix" \
    -DCMAKE_CXX_FLAGS="-Wall -Wextra -Werror" -DCMAKE_CXX_FLAGS_RELEASE=-O0
  quietly cmake --build "$1/build"
  "$1/build/operators" | grep -F 'optimal: f = 17.014'
  "$1/build/callbacks" | grep -F 'optimal: x = (0.7864, 0.6177)'
  "$1/build/observer" | grep -F 'stopped after'
  "$1/build/own_rule" list strategies >log
  grep -w mean-of-recent log
  run_study "$1: find_package, with a strategy of one's own" "$1/build/own_rule" "$1/own_rule.ini"

  local PATH=$work/prefix/bin:$PATH
  quietly sh "$1/tolerances.sh"
  grep -F 'tolerance 1e-9: optimal' log
  quietly "$root/build/venv/bin/python" "$1/mean_costs.py" out/runs.csv
  grep -F mean-of-recent log
  quietly "$root/build/venv/bin/python" "$1/pyomo_model.py"
  grep -F 'optimal: x = 1.0000, dual = -1.0000' log
}

# check_later_examples FOLDER: runs its other examples. One with a study of its name is the command line with a strategy
# more; any other tells by its exit code whether it solved its problem.
check_later_examples() {
  local source name
  for source in "$1"/*.cpp; do
    name=$(basename "$source" .cpp)
    if [[ -e release-1.0/$name.cpp ]]; then
      continue
    elif [[ -e $1/$name.ini ]]; then
      run_study "$1: $name" "$1/build/$name" "$1/$name.ini"
      if grep -E ',(crashed|refused),' out/runs.csv; then exit 1; fi
    else
      quietly "$1/build/$name"
      echo "ok: $1: $name"
    fi
  done
}

# The bundled strategies are users' strategies.
while IFS=: read -r file header; do
  [[ $header != *[./]* || -e prefix/include/$header || ($header != *..* && -e ${file%/*}/$header) ]] ||
    { echo "$file includes $header" >&2; exit 1; }
done < <(grep -rE '^\s*#\s*include' "$root/strategies" prefix/include | sed -E 's/:\s*#\s*include\s*[<"](.*)[>"].*/:\1/')
echo "ok: strategies and installed headers include only installed and standard headers, and their own"

for folder in release-* examples; do
  check_examples "$folder"
  check_later_examples "$folder"
done

quietly cmake -S examples/plugin -B plugin "${options[@]}" -DCMAKE_PREFIX_PATH="$work/prefix" \
  -DCMAKE_CXX_FLAGS="-Wall -Wextra -Werror" -DCMAKE_CXX_FLAGS_RELEASE=-O0
quietly cmake --build plugin
prefix/bin/ntrai solve ball --plugin plugin/libmine.so --set reference=last-two --set model.N=9 --json >log
python3 -c 'import json; assert abs(json.load(open("log"))["objective"] - 4) < 1e-5'
echo "ok: a compiled plugin"
if [[ -e $root/build/python/interpreter ]]; then
  NTRAI_PYTHON=$root/build/venv/bin/python PYTHONPATH=$root/build/python \
    run_study "a plugin in Python, from the installed program" prefix/bin/ntrai examples/plugin/study.ini
fi

quietly cpack --config "$root/build/CPackConfig.cmake" -B deb
deb=$(realpath deb/*.deb)
depends=$(dpkg-deb --field "$deb" Depends)
# Every library that ntrai links must come with a package that the .deb asks for.
for library in $(objdump -p prefix/lib*/libntrai.so | awk '$1 == "NEEDED" && $2 !~ /^ld-/ {print $2}'); do
  grep -qFf <(dpkg-query --search "*/$library" | cut -d: -f1) <<<"$depends" ||
    { echo "the package does not depend on what provides $library" >&2; exit 1; }
done
if [[ ${1:-} == --install-deb ]]; then
  as_root=()
  ((EUID == 0)) || as_root=(sudo)
  trap '"${as_root[@]}" dpkg --purge ntrai >/dev/null; rm -rf "$work"' EXIT
  quietly "${as_root[@]}" dpkg --install "$deb"
  run_study ".deb, installed" /usr/bin/ntrai
else
  dpkg-deb --extract "$deb" unpacked
  run_study ".deb, unpacked" unpacked/usr/bin/ntrai
fi

# ccache knows a file by its path from the build folder, so these two are built one level below the sources, as build/
# is. The first call only fetches.
options+=(-DFETCHCONTENT_BASE_DIR="$work/fetched" -DCMAKE_CXX_EXTENSIONS=OFF)
if command -v ccache >/dev/null; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
export CCACHE_BASEDIR=$work
sources=$work/fetched/ntrai-src
fetch=(-DURL="file://$root" -DTAG="$(git -C "$root" rev-parse HEAD)")
quietly cmake -S consumer -B first "${options[@]}" "${fetch[@]}"
quietly cmake -S consumer -B "$sources/build" "${options[@]}" "${fetch[@]}"
quietly cmake --build "$sources/build"
run_study FetchContent "$sources/build/consumer"

quietly cmake -S consumer -B "$sources/build-vendored" "${options[@]}" -DFOLDER="$sources"
quietly cmake --build "$sources/build-vendored"
run_study add_subdirectory "$sources/build-vendored/consumer"
