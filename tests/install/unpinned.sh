#!/usr/bin/env bash
# Install without the pins, as `pip install .` does, run every command, and build figures.
#
#   tests/install/unpinned.sh oldest|newest [TARGET ...]
#
# oldest takes Python 3.11 and each lower bound of pyproject.toml. newest takes the newest Python
# on PATH or in pyenv, and whatever pip picks. The targets go to Snakemake; the default is fig6.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
which=${1:?usage: tests/install/unpinned.sh oldest|newest [TARGET ...]}
shift
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
cd "$dir"

# Print the minor version and the path of each working Python 3, oldest first.
pythons() {
    for python in $(compgen -c python3 | grep -E '^python3(\.[0-9]+)?$' | sort -u) \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/*/bin/python3; do
        "$python" -c 'import ensurepip, sys; print(sys.version_info[1], sys.executable)' \
            2>/dev/null || true
    done | sort -n
}

touch bounds.txt
case $which in
oldest)
    python=$(pythons | sed -n 's/^11 //p' | tail -n 1)
    "${python:?Python 3.11 was not found}" - "$root/pyproject.toml" >bounds.txt <<'PYTHON'
import re, sys, tomllib

with open(sys.argv[1], "rb") as file:
    project = tomllib.load(file)["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["explore"]:
        print("==".join(re.match(r"([\w.-]+).*?>=([\d.]+)", requirement).groups()))
PYTHON
    ;;
newest) python=$(pythons | tail -n 1 | cut -d ' ' -f 2-) ;;
*) echo "choose oldest or newest, not $which" >&2 && exit 2 ;;
esac

quietly() { "$@" >log 2>&1 || { tail -n 50 log && false; }; }
"$python" -m venv env
export PATH="$dir/env/bin:$PATH"
unset PYTHONPATH
quietly pip install --constraint bounds.txt "$root"
python --version
pip list --format freeze | grep -iE '^(numpy|scipy|numba|pandas|matplotlib|snakemake)==' | xargs

quietly wpcn --help
PIP_CONSTRAINT="$dir/bounds.txt" quietly python "$root/tests/install/every_command.py"

mkdir checkout
cp -r "$root"/{Snakefile,config.yaml,profiles,workflow} checkout
(cd checkout && quietly snakemake --cores all "${@:-fig6}")
test -s checkout/figures/fig6.pdf
mkdir committed
for table in checkout/results/*.csv; do cp "$root/results/${table##*/}" committed; done
wpcn compare committed checkout/results
echo "The $which libraries run every command and reproduce ${*:-fig6}"
