# Sourced by the checks: a scratch folder in $work, and `check`, which sets $status on failure.
work=$(mktemp -d)
status=0
trap 'rm -rf "$work"' EXIT

# check WHAT COMMAND...: the command's output is shown only if it fails.
check() {
    local what=$1
    shift
    if "$@" >"$work/check.log" 2>&1; then
        echo "ok: $what"
    else
        echo "FAILED: $what"
        tail -n 20 "$work/check.log"
        status=1
    fi
}

# prints PATTERN COMMAND...: the command succeeds, and a line of its output matches.
prints() {
    local pattern=$1
    shift
    "$@" >"$work/printed.log" && cat "$work/printed.log" && grep -Eq "$pattern" "$work/printed.log"
}
