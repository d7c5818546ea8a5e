#!/bin/bash
# Runs `sweep --slurm` on a private one-node Slurm that listens on loopback only, and kills one task on the way.
. "$(dirname "$0")/sweeps/common.sh"
PATH=$PATH:/usr/sbin
export SLURM_CONF=$work/slurm.conf
out="$work/it's 100% done"
daemons=()
trap 'scancel --partition=main 2>/dev/null; kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$work"' EXIT

# The nodes run a user's own method too.
export CPSBL_PYTHON=/usr/bin/python3
cp "$(dirname "$0")"/workers/{mine,algebra}.py "$work"
sed -i 's/^trials = .*/trials = 500/; s/^methods = \[/&{ python = "mine.py:least_squares" }, /' "$work/study.toml"

# Ports and a socket of its own keep it apart from any Slurm that the machine already has.
host=$(hostname -s)
port=$((20000 + RANDOM % 10000))
chmod 755 "$work"
mkdir "$work/state" "$work/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=local
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$work/munge.sock
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=8
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL State=UP
CONF

node_is_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

start_slurm() {
    mungekey --create --keyfile="$work/munge.key" || return
    munged --foreground --key-file="$work/munge.key" --socket="$work/munge.sock" --pid-file="$work/munge.pid" \
        --seed-file="$work/munge.seed" >"$work/munged.log" 2>&1 &
    daemons+=($!)
    await test -S "$work/munge.sock" || return
    slurmctld -D -c >"$work/slurmctld.log" 2>&1 &
    daemons+=($!)
    slurmd -D >"$work/slurmd.log" 2>&1 &
    daemons+=($!)
    await node_is_idle
}

# The cluster has no default partition, so nothing runs unless the site's options reach sbatch.
submit() { "$CPSBL" sweep "$work/study.toml" --out "$out" --slurm --shards 2 "$@" | tee "$work/submitted"; }
submit_to_main() { submit --sbatch "--partition=main --time=10" && grep "shards $1 of 2" "$work/submitted"; }
is_refused() { submit --sbatch --partition=none 2>&1 | grep 'sbatch refused'; }

sweep_aside() { "$CPSBL" sweep "$work/study.toml" --out "$work/aside" --slurm "$@"; }
is_too_large() { sweep_aside --shards 9 --sbatch --partition=main 2>&1 | grep 'fewer --shards'; }

# Held jobs never start, and so can be read back at leisure.
options_arrive() {
    sweep_aside --shards 8 --max-running 3 --sbatch "--partition=main --hold --comment='two words'" &&
        scontrol show job >"$work/jobs" && grep 'ArrayTaskThrottle=3' "$work/jobs" &&
        grep 'Comment=two words' "$work/jobs" && scancel --partition=main && await queue_is_empty
}

kill_task_1() {
    local job
    job=$(sed -n 's/^Job \([0-9]*\): shards.*/\1/p' "$work/submitted")
    await grep -qs '"trial":1,' -r "$out/trials" && scancel --batch --signal=KILL "${job}_1" && await queue_is_empty &&
        grep 'unfinished' "$out/report.html" && test -e "$out/slurm/shard-${job}_0.out"
}

matches_a_local_run() {
    await queue_is_empty && ! grep -E 'unfinished|failed on' "$out/report.html" &&
        "$CPSBL" sweep "$work/study.toml" --out "$work/local" && cmp "$work/local/results.csv" "$out/results.csv"
}

check "a one-node Slurm starts" start_slurm
[ $status -eq 0 ] || { tail -n 5 "$work"/*d.log; exit 1; }
check "an option that the site refuses is reported" is_refused
check "an array over the site's limit points to --shards" is_too_large
check "--max-running and a quoted option reach Slurm" options_arrive
check "--slurm submits an array and a report" submit_to_main 0-1
check "after one task is killed, the report says what is missing" kill_task_1
check "the same command resubmits that task alone" submit_to_main 1
check "results.csv is then a local run's, byte for byte" matches_a_local_run
exit $status
