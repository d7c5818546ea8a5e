#!/bin/bash
# Gives a report with awkward labels to the programs that users open it with.
. "$(dirname "$0")/shared/check.sh"
cd "$work" || exit 1
cat >labels.toml <<'TOML'
title = "<script>document.title = 'ran'</script>"
trials = 4
methods = [
  { name = "ls", label = "<b>" },
  { name = "gridless", label = "=1+1" },
  { name = "oracle-ls", label = "a_b%" },
  { name = "crb", label = '\input{x} $#&~^ φ é 中' },
]
[scenario]
antennas = 16
[sweep]
snr_db = [0, 10, 20]
pilot_type = ["dft", "random"]
TOML
cat >paper.tex <<'TEX'
\documentclass{article}\usepackage{pgfplots}\pgfplotsset{compat=1.16}
\begin{document}\input{out/nmse-1}\par\input{out/nmse-3}\par
\input{out/se-mmse-1}\par\input{out/time-1}\par The end.\end{document}
TEX

# shows TEX TEXT: the file compiles, and its pages have the text.
shows() { pdflatex -interaction=nonstopmode -halt-on-error -jobname=page "$1" && pdftotext page.pdf - | grep -F "$2"; }

browse() {
    local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync "--user-data-dir=$work/browser")
    [ "$(id -u)" -ne 0 ] || flags+=(--no-sandbox)
    chromium "${flags[@]}" --dump-dom "file://$work/out/report.html" >dom.html &&
        grep -F '<th>&lt;b&gt;</th>' dom.html && ! grep -E '<b>|<script' dom.html
}

check "a sweep runs" "$CPSBL" sweep labels.toml --out out
check "its report is written" "$CPSBL" report out
check "the pgfplots file compiles alone, with its labels as text" shows out/nmse-1.tex 'a_b%'
check "the SVG figure renders" rsvg-convert out/nmse-1.svg --output figure.png
check "a browser finds the page's labels as text" browse
check "a report along a key of words is written" "$CPSBL" report out --x pilot_type
check "the pgfplots files can be input into a paper" shows paper.tex 'The end.'
exit $status
