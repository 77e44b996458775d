#!/usr/bin/env bash
# check_wheel.sh WHEEL [PYTHON]: installs the wheel in a new virtual environment outside the checkout, and runs each
# snippet of docs/python*.md there.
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
for page in python python-strategies differences fitting; do
  python "$root/tests/run_snippets.py" "$root/docs/$page.md"
done

# The command and the package are one build, so each takes up the other's records.
cp "$root/tests/packaging/consumer/study.ini" .
python -c 'import ntrai; ntrai.run("study.ini", out="both", progress=False)'
ntrai run study.ini --out both 2>log >/dev/null
grep -F 'resuming: 4 already done' log
echo "ok: the wheel"
