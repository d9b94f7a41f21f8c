#!/bin/sh
# Runs the self-checking bench in a scratch folder. Exits 0 on a pass, 2 without the simulator, and else 1.
set -eu
command -v @{tool} >/dev/null || { echo "run_sim.sh: @{tool} is not on PATH. Install it." >&2; exit 2; }
bundle=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
cp -R "$bundle/hdl" "$bundle/sources.txt" "$bundle"/bench/* "$work"
cd "$work"

simulate() {
@{commands}
}
simulate >log 2>&1 && grep '^PASS' log && exit 0
tail -n 20 log >&2
echo "FAIL" >&2
exit 1
