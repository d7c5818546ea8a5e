# Sourced by the checks of sweeps: a study to run, and ways to wait for it.
. "$(dirname "$0")/shared/check.sh"

# await COMMAND...: repeats the command until it succeeds, for up to three minutes.
await() {
    local deadline=$((SECONDS + 180))
    until "$@"; do
        [ "$SECONDS" -lt "$deadline" ] || return 1
        sleep 0.05
    done
}

# stored DIR: the number of trials in a sweep's folder.
stored() { cat "$1"/trials/*.log 2>/dev/null | wc -l; }

has_more_than() { [ "$(stored "$1")" -gt "$2" ]; }

# Enough work that a process can be stopped in the middle of it.
cat >"$work/study.toml" <<'TOML'
trials = 1500
methods = ["ls", { name = "gridless", label = "$(exit 1) `a_b%`" }]
[scenario]
antennas = 32
users = 2
[sweep]
snr_db = [0, 10]
TOML
