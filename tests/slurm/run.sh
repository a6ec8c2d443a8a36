#!/usr/bin/env bash
# Run a reduced workflow on a real one-node SLURM, and compare its tables with a local run's.
#
# Needs root, and Debian's slurm-wlm, munge and iproute2. The daemons and all of SLURM's
# clients run in private network and mount namespaces, on loopback only.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)

if [ "${1:-}" != --inside ]; then
    [ "$(id -u)" -eq 0 ] || { echo "$0 must run as root" >&2; exit 2; }
    "$root/envs/run" true # both environments are installed while the network is there
    "$root/envs/run" --cluster true
    exec unshare --net --mount "$0" --inside
fi

dir=$(mktemp -d)
pids=()
stop() {
    status=$?
    [ "$status" -eq 0 ] || tail -n 40 "$dir"/*.log "$dir"/cluster/.snakemake/slurm_logs/*/*/*.log || true
    if [ ${#pids[@]} -eq 3 ]; then timeout 20 scancel --user=root || true; fi
    for ((index = ${#pids[@]} - 1; index >= 0; index--)); do
        kill "${pids[index]}" 2>/dev/null || true
        wait "${pids[index]}" 2>/dev/null || true
    done
    rm -rf "$dir"
    exit "$status"
}
trap stop EXIT

await() {
    for _ in $(seq 60); do
        if "$@"; then return; fi
        sleep 0.5
    done
    echo "timed out waiting for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }

ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, SLURM cannot resolve 127.0.0.1
chmod 755 "$dir"
mkdir "$dir"/{etc,state,spool,local,cluster,typed,typed/out}
host=$(hostname -s)
cat >"$dir/etc/slurm.conf" <<CONFIG
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$dir/munge.sock
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
MinJobAge=900
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=debug Nodes=ALL Default=YES State=UP
CONFIG
mount --bind "$dir/etc" /etc/slurm # the plugin drops SLURM_CONF inside jobs

(umask 077 && head -c 1024 /dev/urandom >"$dir/munge.key")
munged --foreground --key-file="$dir/munge.key" --socket="$dir/munge.sock" \
    --pid-file="$dir/munged.pid" --seed-file="$dir/munge.seed" >"$dir/munged.log" 2>&1 &
pids+=($!)
await test -S "$dir/munge.sock"
slurmctld -D >"$dir/slurmctld.log" 2>&1 &
pids+=($!)
slurmd -D >"$dir/slurmd.log" 2>&1 &
pids+=($!)
await node_is_idle

cp "$root/tests/data/small.yaml" "$dir/local/config.yaml"
cp "$root/tests/data/small.yaml" "$dir/cluster/config.yaml"
override=('link={distance: 9.5 m}' "include=$root/tests/data/device.yaml")
cd "$root"
envs/run snakemake --directory "$dir/local" --cores 2 --config "${override[@]}" >"$dir/local.log" 2>&1

# A waiting snakemake ignores SIGTERM, and sacct hangs without accounting.
polling=(--slurm-status-command squeue --slurm-init-seconds-before-status-checks 2
    --seconds-between-status-checks 2)
submit() {
    timeout -s KILL 420 envs/run --cluster snakemake --directory "$dir/cluster" "$@" \
        --profile profiles/slurm "${polling[@]}" --config "${override[@]}" >>"$dir/cluster.log" 2>&1
}
submissions() { squeue --states=all --noheader --format='%m %l' | tee "$dir/jobs.txt" | wc -l; }

submit
first=$(submissions)
jobs_of() { cat "$dir"/cluster/.snakemake/log/* | grep -c "^rule $1:" || true; }
batches=$(jobs_of batch)
points=$(find "$dir/cluster/results/cache/points" -name '*.csv' | wc -l)
submit
[ "$(submissions)" -eq "$first" ] || { echo "a second run submitted jobs" >&2; exit 1; }
if [ "$(jobs_of point)" -ne 0 ] || [ "$batches" -lt 1 ] || [ "$batches" -gt 4 ] ||
    [ "$first" -le "$batches" ]; then
    echo "4 small tables took $batches batches and $(jobs_of point) single points" >&2
    exit 1
fi
if grep -v '^1000M [0-9:]*$' "$dir/jobs.txt"; then
    echo "these jobs did not ask for their rule's memory and time" >&2
    exit 1
fi
for file in "$dir"/local/results/*.csv "$dir"/local/figures/*; do
    cmp "$file" "$dir/cluster/${file#"$dir"/local/}"
done

submit --forceall --dry-run
if grep -E '^point +[0-9]+$' "$dir/cluster.log" || ! grep -qE '^batch +[0-9]+$' "$dir/cluster.log"; then
    echo "--forceall did not plan batches" >&2
    exit 1
fi

# The drawing job needs the leader's config: the file that replaces ours, and every --config.
cd "$dir/typed"
cp "$root/tests/data/small.yaml" small.yaml
echo "link: {distance: 9.5 m}" >near.yaml
echo "link: {m: 4}" >out/config.yaml
timeout -s KILL 420 "$root/envs/run" --cluster wpcn reproduce out -- lengths --profile slurm \
    "${polling[@]}" --replace-workflow-config --configfile small.yaml \
    --config include=near.yaml --config 'simulation={seed: 1}' >"$dir/reproduce.log" 2>&1
[ "$(submissions)" -eq $((first + 2)) ] || { echo "wpcn reproduce must submit 2 jobs" >&2; exit 1; }
for file in results/lengths.csv figures/lengths.png; do
    cmp "$dir/local/$file" "out/$file"
done
echo "SLURM: $points points in $batches batches, of $first submissions; tables and figures equal the local ones"
