#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment, makes that read-only, and uses it outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT

mkdir "$scratch/source" "$scratch/work"
git ls-files -z | tar --null -T - -cf - | tar -xf - -C "$scratch/source"
cp examples/stops.csv "$scratch/work"
cd "$scratch"
"${PYTHON:-python3}" -m venv env
pip="env/bin/pip --quiet --disable-pip-version-check"
$pip wheel --no-deps ./source
$pip install --constraint source/constraints.txt momgrasp-*.whl
rm -rf source
chmod -R a-w env

# Permissions bind root only once it gives up the right to override them.
bound() {
  if [ "$(id -u)" = 0 ]; then setpriv --bounding-set=-dac_override --inh-caps=-dac_override "$@"; else "$@"; fi
}
if bound touch env/lib/written 2>/dev/null; then
  echo "the environment is still writable" >&2
  exit 1
fi

cd work
bound ../env/bin/momgrasp run D --preset quick --instances C101,R201,RC105 --seconds 0.2 --report
bound ../env/bin/momgrasp verify results/D-quick.h5
bound ../env/bin/momgrasp replay results/D-quick.h5
bound ../env/bin/momgrasp stats results/D-quick.h5 --bounds best-known --table ranks
bound ../env/bin/momgrasp solve stops.csv --vehicles 5 --capacity 100 --speed 22 --seconds 0.2 --out plans
grep -q "<style>" results/D-quick.html
grep -q "<script>" plans/index.html
