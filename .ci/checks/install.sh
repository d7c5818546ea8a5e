#!/bin/bash
# Packs a fresh clone, installs both packages outside it, and uses them as a newcomer would.
source "$(dirname "$0")/shared/check.sh"
git clone --quiet . "$work/clone"
cd "$work" || exit 1
tool=$work/tool/cpsbl

packs_two_packages() {
    dotnet pack clone --output packages -p:RunAnalyzers=false &&
        [ "$(ls packages | sed 's/[.0-9]*nupkg//' | sort | xargs)" = "CpSbl CpSbl.Cli" ]
}

holds() { /usr/bin/python3 -m zipfile --list "$1" | grep -q "$2"; }

is_documented() { holds packages/CpSbl.[0-9]*.nupkg CpSbl.xml && holds packages/CpSbl.[0-9]*.nupkg README.md; }

# Its own package folder, so that a CpSbl cached by an earlier run cannot stand in.
example_runs() {
    cp -r clone/examples/csharp example && rm -rf clone &&
        dotnet restore example --packages cache -p:RestoreAdditionalProjectSources="$work/packages" &&
        prints 'NMSE -3[0-9]\.' dotnet run --project example --no-restore
}

own_class_ties_with_ls() {
    echo "methods = ['ls', { dotnet = '$(echo example/bin/*/*/Example.dll):Matched' }]" >own.toml &&
        "$tool" sweep own.toml --out own --trials 3 && [ "$(cut -d, -f2- own/results.csv | uniq | wc -l)" -eq 2 ]
}

demo_runs() { prints '^auto ' "$tool" demo --trials 1 && grep -q '<svg' cpsbl-demo/angle-range.svg; }

# The JIT lists what it compiles, which shows which way a run went.
estimate() {
    mkdir -p "$1" && (cd "$1" && DOTNET_JitDisasmSummary=1 DOTNET_JitStdOutFile=jit.txt \
        "$tool" estimate ../scene.mat --out estimate.npz --plot map.svg)
}

precompiled_code_agrees() {
    "$tool" simulate --antennas 32 --users 2 --trials 2 --out scene.mat &&
        estimate ahead && CPSBL_PRECOMPILED=0 estimate jit &&
        grep -q Gemm jit/jit.txt && ! grep Gemm ahead/jit.txt && cmp ahead/map.svg jit/map.svg &&
        /usr/bin/python3 -c '
import numpy as np
np.testing.assert_allclose(*(np.load(f"{way}/estimate.npz")["H_hat"] for way in ("ahead", "jit")), atol=1e-6)'
}

runs_without_vectors() { DOTNET_EnableHWIntrinsic=0 estimate plain && grep -q Gemm plain/jit.txt; }

# Clusters limit virtual memory, here to 64 GB and to 4 GB.
runs_under_ulimit() { (ulimit -v 64000000 && estimate roomy) && (ulimit -v 4000000 && estimate tight); }

stops_at_ctrl_c() {
    "$tool" simulate --antennas 128 --trials 200 --out long.npz || return 1
    timeout --preserve-status --signal=INT 1 "$tool" estimate long.npz --method cp-sbl-exact --threads 1 --out never.npz
    [ $? = 130 ] && [ ! -e never.npz ]
}

check "dotnet pack gives the library and the tool" packs_two_packages
check "the library has its XML docs and README" is_documented
check "the tool installs" dotnet tool install CpSbl.Cli --tool-path tool --source packages
check "the C# example runs on the library's package" example_runs
check "its own estimator ties with ls in the tool's sweep" own_class_ties_with_ls
check "the installed tool runs the demo" demo_runs
check "the installed estimate is precompiled, and agrees with the JIT" precompiled_code_agrees
check "the installed estimate runs where the precompiled code cannot" runs_without_vectors
check "the installed estimate runs under ulimit -v" runs_under_ulimit
check "the installed estimate ends with 130 at Ctrl-C" stops_at_ctrl_c
exit $status
