#!/usr/bin/env bash
# The runs behind docs/results.md: 4.6 CPU-hours, into results/. Give it again to resume.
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

# Sixteen times the budget, on the instances whose names end in an even digit.
long() { # a scenario and its rivals
  local options=(--seeds 1 --seconds 16 --instances '*[02468]' --archive results/study-long.h5)
  momgrasp run "$here/$1-readings.toml" "${options[@]}" --algorithms "momgrasp,momgrasp-rebuild,momgrasp-large,$2"
  momgrasp run "$1" "${options[@]}"
}
long A lsmovrptw
long B mmoeasa
long C mmoeasa
long D lsmovrptw,mmoeasa
