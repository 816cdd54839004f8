#!/usr/bin/env bash
# The runs behind docs/results.md: two CPU-hours, into results/. Give it again to resume.
set -euo pipefail
here=$(dirname "$0")
run() { momgrasp run "$@" --archive results/readings.h5; }

momgrasp run "$here/D.toml" --archive results/readings-choice.h5
run "$here/D.toml" --preset held-out
run "$here/waiting.toml"
run "$here/waiting.toml" --preset closest
for scenario in A B C; do
  run $scenario --preset quick
  run $scenario --preset closest-quick
done
run E --seeds 1 --seconds 1

long() { # a scenario, and a sample of its instances
  local options=(--instances "$2" --seeds 1 --seconds 16 --archive results/readings-long.h5)
  momgrasp run "$1" "${options[@]}"
  momgrasp run "$1" --preset closest "${options[@]}"
}
long D '*[26]'
long A '*d1.tw[24]'
long B '*2'
long C '*2'
