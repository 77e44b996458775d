#!/usr/bin/env bash
# check_wheel.sh WHEEL [PYTHON]: installs the wheel in a new virtual environment outside the checkout, and runs each
# Python snippet of the docs there: today's, and those of the releases.
set -euo pipefail

root=$(realpath "$(dirname "$0")/../..")
wheel=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH LD_LIBRARY_PATH

"${2:-python3}" -m venv "a venv"
PATH="$work/a venv/bin:$PATH"
python -m pip install -q --disable-pip-version-check --no-compile "$wheel" pyomo
package=$(python -c 'import ntrai; print(ntrai.__path__[0])')
test -e "$package/py.typed" -a -e "$package/_core.pyi"

# This machine has the build's libraries, so a wheel that lacked one would run all the same.
allowed='linux-vdso|ld-linux|lib(c|m|dl|rt|pthread|mvec|stdc\+\+|gcc_s|z)\.so'
if ldd "$package"/_core*.so "$package/ntrai" | grep '^\s' | grep -vF "=> $work/" | grep -vE "^\s*\S*($allowed)"; then
  echo "the wheel needs these libraries from outside itself" >&2
  exit 1
fi

# Each library that it carries, and each that is compiled in, has its notice, with the licences that the notice cites.
notices=$(echo "$package"-*.dist-info/licenses/third-party)
for part in "$package".libs/* Boost Eigen "JSON for Modern C++" nanobind robin-map; do
  notice=$(awk -F '\t' -v part="${part#"${package%ntrai}"}" '$1 == part { print $2 }' "$notices/README.txt")
  if [[ -z $notice ]] || ! grep -qi copyright "$notices/$notice"; then
    echo "the wheel has no notice for $part" >&2
    exit 1
  fi
done
grep -ohE 'common-licenses/[[:alnum:]._+-]*[[:alnum:]]' "$notices"/*.txt | sort -u | while read -r cited; do
  [[ ! -e /usr/share/$cited ]] || cmp "/usr/share/$cited" "$notices/$cited"
done

[[ $(command -v ntrai) == "$work"/* ]]
ntrai solve hs071 --quiet | grep -F optimal
for page in python python-strategies differences fitting plugins; do
  python "$root/tests/run_snippets.py" "$root/docs/$page.md"
done
cp -r "$root"/tests/packaging/release-* .
for page in release-*/*.md; do
  (cd "$(dirname "$page")" && python "$root/tests/run_snippets.py" "$(basename "$page")")
done

# The command and the package are one build, so each takes up the other's records.
cp "$root/tests/packaging/consumer/study.ini" .
python -c 'import ntrai; ntrai.run("study.ini", out="both", progress=False)'
ntrai run study.ini --out both 2>log >/dev/null
grep -F 'resuming: 4 already done' log

# An archive with a Python rule and SIF models needs nothing of its originals.
mkdir originals cutest elsewhere
cp "$root"/docs/examples/plugin/{mine.py,study.ini} originals
cp "$root"/tests/framework/model/sif/samples/*.SIF cutest
(
  cd originals
  ntrai run study.ini --set "experiment.problems=$work/cutest, decay" --quiet >/dev/null
  [[ $(grep -cE '^(NEAREST|decay),largest,.*,optimal,' results/local/study/runs.csv) == 2 ]]
  ntrai archive results/local/study --out ../archive
)
rm -r originals cutest
mv archive elsewhere
if grep -rlF "$work" elsewhere; then
  echo "these files of the archive hold an absolute path" >&2
  exit 1
fi
# Not on the PATH, as for a user who has not activated the environment.
(cd elsewhere && PATH=${PATH#*:} "$work/a venv/bin/ntrai" reproduce archive) >log 2>&1 || { cat log; exit 1; }
grep -F 'this archive runs the plugin archive/files/originals/mine.py' log
grep -F "All 6 records are the archive's" log
echo "ok: the wheel"
