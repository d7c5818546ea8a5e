# Sourced by the checks: a scratch folder in $work, and `check`, which sets $status on failure.
work=$(mktemp -d)
status=0
trap 'rm -rf "$work"' EXIT

# check WHAT COMMAND...: the command's output is shown only if it fails.
check() {
    local what=$1 log=$work/check-$BASHPID.log
    shift
    if "$@" >"$log" 2>&1; then
        echo "ok: $what"
    else
        echo "FAILED: $what"
        tail -n 20 "$log"
        status=1
    fi
}

# prints PATTERN COMMAND...: the command succeeds, and a line of its output matches.
prints() {
    local pattern=$1 printed=$work/printed-$BASHPID.log
    shift
    "$@" >"$printed" && cat "$printed" && grep -Eq "$pattern" "$printed"
}
