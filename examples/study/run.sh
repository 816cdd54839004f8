#!/usr/bin/env bash
# The runs behind docs/results.md: 3.4 CPU-hours, into results/. Give it again to resume.
set -euo pipefail
here=$(dirname "$0")

# The readings come first. They hold the scenario's own jobs, so all that is compared runs side by side.
for scenario in A B C D; do
  momgrasp run "$here/$scenario-readings.toml" --archive results/study.h5
done
for scenario in A B C D E; do
  momgrasp run $scenario --seeds 5 --seconds 1 --archive results/study.h5
done
momgrasp run "$here/D-acceptance.toml" --archive results/study.h5

# Sixteen times the budget, on every fifth instance.
solomon=C101,C106,C202,C207,R104,R109,R202,R207,RC101,RC106,RC203,RC208
castro='*.d0.tw0,*.d1.tw2,*.d2.tw4'
long() { # a scenario, its instances and its rivals
  local options=(--seeds 1 --seconds 16 --instances "$2" --archive results/study-long.h5)
  momgrasp run "$1" "${options[@]}"
  momgrasp run "$here/$1-readings.toml" "${options[@]}" --algorithms "momgrasp,momgrasp-rebuild,momgrasp-large,$3"
}
long A "$castro" lsmovrptw
long B $solomon mmoeasa
long C $solomon mmoeasa
long D $solomon lsmovrptw,mmoeasa
