"""Installs the tool, measures it beside its baselines on this machine, and prints the tables of docs/performance.md.

Needs Linux, NumPy, SciPy and the system's OpenBLAS, an otherwise idle machine, and about eight minutes.
"""

import argparse
import re
import tempfile
from pathlib import Path

from harness import HERE, Bench, install, instruction_sets
from tables import TABLES, Rows

PAGE = HERE.parent / "docs" / "performance.md"


def print_table(rows: Rows) -> str:
    """Prints each row as soon as it is measured, and returns the Markdown."""
    table = ""
    for cells in rows:
        line = f"| {' | '.join(cells)} |\n".replace("|  |", "| |")
        if not table:
            line += "|---|" + "--:|" * (len(cells) - 1) + "\n"
        print(line, end="", flush=True)
        table += line
    return table


def replace_table(heading: str, table: str) -> None:
    """Replaces the first table under a heading of the page."""
    page = PAGE.read_text(encoding="utf-8")
    old = re.search(rf"^## {re.escape(heading)}\n(?:(?!\||## ).*\n)*((?:\|.*\n)+)", page, flags=re.MULTILINE)
    if old is None:
        raise SystemExit(f"{PAGE} has no table under '{heading}'.")
    draft = PAGE.with_suffix(".tmp")
    draft.write_text(page[:old.start(1)] + table + page[old.end(1):], encoding="utf-8")
    draft.replace(PAGE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(TABLES), default=list(TABLES), help="the tables to measure")
    parser.add_argument("--write", action="store_true", help="also replace those tables in docs/performance.md")
    parser.add_argument("--tool", type=Path, help="an installed cpsbl, instead of packing this checkout")
    parser.add_argument("--reference", type=Path,
                        help="another CP-SBL baseline: a script that prints its seconds when given 'time antenna'")
    parser.add_argument("--slot-reference", type=Path,
                        help="another slot and genie: a script with draw_slot(rng), genie(slot) and 'write FILE'")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        bench = Bench(arguments.tool or install(work), work, arguments.reference, arguments.slot_reference,
                      instruction_sets()[0])
        for heading, measure in (TABLES[name] for name in dict.fromkeys(arguments.only)):
            print(f"## {heading}\n", flush=True)
            table = print_table(measure(bench))
            print()
            if arguments.write:
                replace_table(heading, table)


if __name__ == "__main__":
    main()
