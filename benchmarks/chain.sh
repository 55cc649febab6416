#!/usr/bin/env bash
# Times a point's cases on as many slots, and the reading of long tables beside awk. It needs GNU time.
#
#   benchmarks/chain.sh IABC    with a published iabc
set -euo pipefail
iabc=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

measure() {
  /usr/bin/time -f "$1: %e s, %M KB" -o measured "${@:2}" >/dev/null
  cat measured
}

model() {
  printf 'minimize = "x + sum(y)"\nvariables.x = [0, 1]\n[program]\n%s\n%s\n' "$@" >m.toml
}

model 'command = ["sh", "-c", "sleep 1; echo 1"]' 'outputs = 1
cases.k = [1, 2, 3, 4, 5, 6, 7, 8]'
measure "8 cases of 1 s on 8 slots" "$iabc" solve m.toml --evaluations 1 --threads 8

model "steps = [[\"true\"], [\"ln\", \"$work/wave.csv\", \"read.csv\"]]" \
  'read.y = { file = "read.csv", column = "volts", against = "time", at = [0, 1e-6] }'
for rows in 10 1000000 10000000; do
  awk -v n="$rows" 'BEGIN { print "time,amps,volts"
    for (i = 0; i < n; i++) printf "%.9e,%.6e,%.6e\n", i * 1e-6, cos(i), sin(i) }' >wave.csv
  measure "$rows rows, iabc" "$iabc" evaluate m.toml --x 0
  measure "$rows rows, awk" awk -F, '{ sum += $1 + $3 } END { print sum }' wave.csv
done
