#!/bin/bash
# Stops a real sweep in three ways, and compares what it then finishes with an undisturbed run.
. "$(dirname "$0")/sweeps/common.sh"
sweep=("$CPSBL" sweep "$work/study.toml" --out "$work/stopped" --threads 2)

# Job control keeps SIGINT from being ignored in the background.
stop_with() {
    local before
    before=$(stored "$work/stopped")
    set -m
    "${sweep[@]}" &
    set +m
    await has_more_than "$work/stopped" $((before + 20))
    kill "-$1" $!
    wait $!
    [ $? -eq "$2" ] && ! has_more_than "$work/stopped" 2999
}

# A limit on the size of files makes writes fail as on a full disk. The runtime's code cache would count against it.
run_out_of_room() {
    (trap '' XFSZ && ulimit -f 16 && DOTNET_EnableWriteXorExecute=0 "${sweep[@]}") 2>&1 | grep 'Cannot store a trial'
    [ "${PIPESTATUS[*]}" = "1 0" ]
}

finish() {
    "${sweep[@]}" && "$CPSBL" sweep "$work/study.toml" --out "$work/whole" --threads 1 &&
        cmp "$work/whole/results.csv" "$work/stopped/results.csv"
}

check "Ctrl-C stops a sweep with status 130" stop_with INT 130
check "kill -9 stops it again" stop_with KILL 137
check "a failed write stops it with a clear message" run_out_of_room
check "the same command then gives an undisturbed run's results.csv" finish
exit $status
