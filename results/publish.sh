#!/usr/bin/env bash
# publish.sh DATA PART...: runs the published studies with build/ntrai, and replaces their records, tables and figures
# here. DATA holds the folders cute, sif and applied. A PART is bundled, cutest or benchmark. Whole reports stay in
# build/publish, from where an interrupted part resumes.
set -euo pipefail

results=$(dirname "$(readlink -f "$0")")
root=$(dirname "$results")
data=$(realpath "${1:?usage: publish.sh DATA bundled|cutest|benchmark...}")
shift

# Records keep their command and their problems' paths, so these must be relative.
mkdir -p "$root/build/publish"
cd "$root/build/publish"
ln -sfn "$root/configs" configs
for folder in cute sif applied; do ln -sfn "$data/$folder" "$folder"; done
PATH=$root/build:$PATH

# run OUT STUDY [OPTION]...
run() {
  echo "== $1"
  ntrai run "configs/$2.ini" "${@:3}" --out "results/local/$1" >/dev/null
}

# keep OUT FOLDER: the records, and those figures that the folder has now.
keep() {
  local figure
  cp "results/local/$1"/{manifest.json,runs.csv} "$results/$2"
  for figure in "$results/$2"/figures/*.svg; do
    [[ ! -e results/local/$1/figures/${figure##*/} ]] || cp "results/local/$1/figures/${figure##*/}" "$figure"
  done
}

# each_method COMMAND: calls it with the name and the options of each row of nonmonotone/README.md.
each_method() {
  local radius acceptance
  for radius in step-length standard; do
    for acceptance in ratio filter funnel; do
      "$1" "$radius-$acceptance" --set "solver.radius=$radius" --set "solver.acceptance=$acceptance"
    done
  done
  "$1" keep --set solver.radius.uphill=keep
}

rules_in_valleys() {
  run "matched-$1" nonmonotone-matched "${@:2}"
  run "tuned-$1" nonmonotone-tuned "${@:2}"
}

bundled() {
  local study
  for study in paper nonmonotone ablation sweep hessians rules; do
    run "$study" "$study"
    keep "$study" "$study"
  done
  for study in switches steps penalties; do
    run "$study" "$study"
    keep "$study" "ablation/$study"
  done
  for study in matched tuned; do
    run "$study" "nonmonotone-$study"
    keep "$study" "nonmonotone/$study"
  done
  each_method rules_in_valleys
}

# on_cutest FOLDER NAME TABLE STUDY [OPTION]...
on_cutest() {
  run "cutest/$2" "${@:4}" --set experiment.problems=sif --set 'experiment.exclude=DMN*,DIAMON*,TAX*' \
    --set 'experiment.select=n + m <= 100' --set experiment.time_limit=1
  cp "results/local/cutest/$2/tables/$3.csv" "$results/$1/cutest/$2.csv"
}

rules_on_cutest() {
  on_cutest nonmonotone "matched-$1" comparisons nonmonotone-matched "${@:2}"
  on_cutest nonmonotone "tuned-$1" sweeps nonmonotone-tuned "${@:2}"
}

cutest() {
  local study
  on_cutest ablation ablation ablation ablation
  cp results/local/cutest/ablation/figures/ablation-last.svg "$results/ablation/figures/ablation-last-cutest.svg"
  for study in switches steps penalties; do on_cutest ablation "$study" comparisons "$study"; done
  each_method rules_on_cutest
}

benchmark() {
  local solvers=(--set "experiment.variants=default,ipopt,uno,pounce")
  run benchmark benchmark "${solvers[@]}" --set 'experiment.exclude=DMN*,DIAMON*,TAX*' \
    --set experiment.problems=cute,sif,applied/globallib,applied/globallib-large,applied/nlmodels
  keep benchmark benchmark
  run grids benchmark "${solvers[@]}" --set experiment.problems=applied/power-flow --set experiment.time_limit=30 \
    --set 'experiment.independent=case*'
  keep grids benchmark/grids
}

for part in "$@"; do
  case $part in
    bundled) bundled ;;
    cutest) cutest ;;
    benchmark) benchmark ;;
    *)
      echo "publish.sh: no part is called '$part'; there are bundled, cutest and benchmark" >&2
      exit 2
      ;;
  esac
done
