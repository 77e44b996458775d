#!/bin/sh
# Tightens the tolerance until ntrai no longer solves the model. Needs jq.
model=${1:-spring}
for tolerance in 1e-3 1e-6 1e-9; do
  result=$(ntrai solve "$model" --set tolerance="$tolerance" --json)
  code=$? # 0 optimal, 1 not solved, 2 bad input
  printf '%s' "$result" | jq -r --arg t "$tolerance" '"tolerance \($t): \(.status) in \(.evaluations) evaluations"'
  [ "$code" -eq 0 ] || exit "$code"
done
