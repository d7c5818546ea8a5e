# Sourced by platforms.sh: runs the programs of $platform on x86-64 Linux.
export WINEPREFIX=$work/wine WINEDEBUG=-all

# Several times what the slowest step takes, so that only a hang runs into it.
patience=150

# Neither emulator can map code twice, once to write and once to run, as .NET does by default.
export DOTNET_EnableWriteXorExecute=0

# Wine lacks the barrier across processors on which .NET's collector relies, so its threads share one.
one_processor=$(taskset --cpu-list --pid $$ | grep -oE '[0-9]+$')

emulator() {
    case $platform in
        win-x64) echo taskset --cpu-list "$one_processor" wine ;;
        linux-arm64) echo qemu-aarch64 -L /usr/aarch64-linux-gnu ;;
    esac
}

emulated() { timeout --signal=KILL $patience $(emulator) "$@" </dev/null; }

# For the background, where $! must be the program itself.
start_emulated() { exec $(emulator) "$@" </dev/null; }

# The server and its services stay, so that each program neither starts them again nor lends them its output.
start_wine() {
    mkdir -p "$WINEPREFIX" && { wineserver --persistent || true; } &&
        WINEDLLOVERRIDES='mscoree,mshtml=' timeout $patience wine wineboot --init </dev/null
}

stop_wine() { [ ! -d "$WINEPREFIX" ] || { wineserver --kill && wineserver --wait; } 2>/dev/null; }

# An emulator can fail by itself now and then. A fault of ours fails both times.
twice() { "$@" || "$@"; }
