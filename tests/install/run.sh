#!/usr/bin/env bash
# Install a wheel in a new environment and build every figure in another folder; then
# install from git over it, and build a reduced workflow.
#
#   tests/install/run.sh [FOLDER]
#
# FOLDER is a finished run of this checkout. Its cached points are named after the code and
# libraries that computed them, so a wheel with the same ones need not compute them again.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
finished=${1:+$(cd "$1" && pwd)}
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
cd "$dir"

"$root/envs/run" python -m venv "$dir/an env"
pip() { "$dir/an env/bin/python" -m pip --quiet --disable-pip-version-check "$@"; }
wpcn() { "$dir/an env/bin/wpcn" "$@"; }
reproduce() { wpcn reproduce "$@" >log 2>&1 || { tail -n 50 log && false; }; }

pip wheel --no-deps --wheel-dir wheels "$root"
pip install --constraint "$root/envs/requirements.txt" wheels/wpcn-*.whl
diff -r --exclude=__pycache__ --exclude=_workflow "$root/workflow/wpcn" \
    "an env"/lib/python*/site-packages/wpcn
wpcn --version | grep -q '^wpcn [0-9]'
if [ -n "$finished" ]; then
    mkdir -p "from a wheel/results/cache"
    cp -r "$finished/results/cache/points" "from a wheel/results/cache"
fi
reproduce "from a wheel"
cmp "$root/config.yaml" "from a wheel/config.yaml"
diff <(ls "$root/figures") <(ls "from a wheel/figures")
test -s "from a wheel/results/report.html"
wpcn compare "$root/results" "from a wheel/results"

pip install --no-deps --force-reinstall "git+file://${root// /%20}"
mkdir "from git"
cp "$root/tests/data/small.yaml" "from git/config.yaml"
reproduce "from git"
cmp "$root/tests/data/small.yaml" "from git/config.yaml"
test -s "from git/figures/fig7.pdf"
grep -q "$(git -C "$root" rev-parse HEAD)" "from git/results/provenance.json"
echo "The wheel and the install from git both reproduce"
