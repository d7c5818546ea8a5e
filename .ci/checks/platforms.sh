#!/bin/bash
# Builds the archives and uses them: Linux's own, Windows' under Wine, and 64-bit ARM's under QEMU.
. "$(dirname "$0")/sweeps/common.sh"
here=$PWD/.ci/checks/platforms
. "$here/emulators.sh"
trap 'stop_wine; rm -rf "$work"' EXIT

builds_archives() {
    /usr/bin/python3 -B release/archives.py --out "$work/archives" --only win-x64 linux-x64 linux-arm64 osx-arm64 &&
        /usr/bin/python3 -m zipfile --extract "$work"/archives/*.zip "$work" &&
        for archive in "$work"/archives/*.tar.gz; do tar -xzf "$archive" -C "$work" || return; done
}

builds_kernel_tests() {
    local platform
    for platform in win-x64 linux-arm64; do
        dotnet publish "$here/KernelRunner" --runtime $platform --self-contained --artifacts-path "$work/build" \
            --output "$work/kernels-$platform" -p:RunAnalyzers=false || return
    done
}

unpacked() { echo "$work"/cpsbl-*-"$1"; }

# macOS on ARM kills a program that has no signature, if only its builder's own.
is_signed_for_arm_macs() {
    local program
    program=$(unpacked osx-arm64)/bin/cpsbl
    [ -x "$program" ] && [ "$(od -An -tx4 -N8 "$program" | xargs)" = "feedfacf 0100000c" ] &&
        LC_ALL=C grep -qaP '\xfa\xde\x0c\xc0' "$program"
}

# Nothing but the function's own folder can lead to the program, and .NET is hidden.
matlab_finds_program() {
    env -u CPSBL HOME="$work" DOTNET_ROOT="$work/none" COREHOST_TRACE=1 COREHOST_TRACEFILE="$work/host.log" \
        octave-cli --norc --no-history --quiet --path "$(unpacked linux-x64)" \
        --eval "assert(cpsbl_estimate([2; 4], 2, 'noise_var', 1, 'method', 'ls'), [1; 2], 1e-12)" &&
        grep -q 'self-contained' "$work/host.log"
}

# The processors round differently, which moves an NMSE in its fifth digit or so.
agree() { awk -v a="$1" -v b="$2" 'BEGIN { print a, b; exit !(b > 0 && a / b > 0.999 && a / b < 1.001) }'; }

nmse_of() {
    "$@" estimate scene.mat --out "$platform.npz" --threads 2 --json | tr -d '\r' | sed -n 's/^  "nmse": \(.*\),/\1/p'
}

estimates_alike() { agree "$(nmse_of emulated "$program")" "$(nmse_of "$CPSBL")"; }

last_nmse() { tail -n 1 "$1/results.csv" | cut -d, -f2; }

# Or has died, which the count of its trials then shows.
is_under_way() { has_more_than "$1" 5 || ! kill -0 "$2"; }

resumes_alike() {
    local out=sweep-$platform stopped trials
    rm -rf "$out" "$out-here"
    start_emulated "$program" sweep small.toml --out "$out" --threads 2 &
    await is_under_way "$out" $!
    kill -KILL $!
    wait $!
    stopped=$(stored "$out")
    trials=$((stopped + 20))
    emulated "$program" sweep small.toml --out "$out" --threads 2 --trials $trials 2>&1 | grep 'trials already' &&
        [ "$stopped" -gt 5 ] && [ "$(stored "$out")" -ge $trials ] &&
        "$CPSBL" sweep small.toml --out "$out-here" --trials $trials &&
        agree "$(last_nmse "$out")" "$(last_nmse "$out-here")"
}

passes_kernel_tests() { prints "^$platform, NEON $1: " emulated "kernels-$platform/KernelRunner$suffix"; }

# cmd holds the file to which it sends the output, as Excel holds a sheet.
refuses_an_open_table() {
    rm -rf held && "$CPSBL" sweep small.toml --out held --trials 2 || return
    emulated cmd /c "${program//\//\\} sweep small.toml --out held --trials 9 >> held\\results.csv" 2>&1 |
        grep 'results.csv: it is open in another program' && [ "$(stored held)" -eq 2 ]
}

# The command is a second cpsbl, which never reads its input and so never answers.
ends_its_workers() {
    rm -rf guarded endless
    echo "methods = [{ command = ['$program', 'sweep', 'small.toml', '--out=endless', '--threads=1'] }]" >guarded.toml
    start_emulated "$program" sweep guarded.toml --out guarded --threads 1 &
    await is_under_way endless $!
    kill -KILL $!
    wait $!
    has_more_than endless 5 && await is_still endless && ! has_more_than endless 99999
}

is_still() {
    local before
    before=$(stored "$1")
    sleep 2
    [ "$(stored "$1")" -eq "$before" ]
}

matlab_runs_under_cmd() {
    env -u CPSBL WINE="$(emulator)" timeout $patience octave-cli --norc --no-history --quiet \
        --path "$(unpacked win-x64)" --path "$here" --eval check_on_windows
}

# on PLATFORM COMMAND...: runs a check's command with that platform's archive and emulator.
on() {
    local platform=$1 suffix= program
    shift
    [ "$platform" != win-x64 ] || suffix=.exe
    program=$(basename "$(unpacked "$platform")")/bin/cpsbl$suffix
    twice "$@"
}

check_commands() {
    check "$2 estimates as this machine does" on "$1" estimates_alike
    check "$2 resumes a killed sweep, to this machine's results" on "$1" resumes_alike
}

# QEMU is slow, so its checks run beside the others.
beside=()
meanwhile() {
    ("$@" && exit $status) >"$work/beside-${#beside[@]}.log" &
    beside+=($!)
}

check "one command builds archives for Windows, Linux and macOS" builds_archives
[ $status -eq 0 ] || exit 1
cd "$work" || exit 1
"$CPSBL" simulate --antennas 32 --users 2 --pilots 8 --out scene.mat >/dev/null
printf 'trials = 100000\nmethods = ["cp-sbl"]\n[scenario]\nantennas = 16\nusers = 2\n' >small.toml

meanwhile check_commands linux-arm64 "ARM under QEMU"
check "the kernel tests build for other platforms" builds_kernel_tests
meanwhile check "ARM under QEMU passes the kernel tests, with NEON" on linux-arm64 passes_kernel_tests True
check "the program for ARM Macs is signed" is_signed_for_arm_macs
check "an archive's cpsbl_estimate finds its program, which needs no .NET" matlab_finds_program
check "Wine starts" twice start_wine
check_commands win-x64 "Windows under Wine"
check "Windows under Wine passes the kernel tests" on win-x64 passes_kernel_tests False
check "Windows under Wine refuses an open results.csv before the work" on win-x64 refuses_an_open_table
check "Windows under Wine ends a killed sweep's workers" on win-x64 ends_its_workers
check "cpsbl_estimate finds cpsbl.exe, and quotes for cmd" on win-x64 matlab_runs_under_cmd
for job in "${beside[@]}"; do wait "$job" || status=1; done
cat beside-*.log
exit $status
