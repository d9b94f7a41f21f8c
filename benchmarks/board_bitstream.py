"""Build a core's bitstream, and cross-check that very design in Verilator through its serial pins.

    python benchmarks/board_bitstream.py --config stream --distance 9 --out DIR

Routing takes minutes. The board's clock is the fastest that the route allows, unless --set clock_mhz=F demands one.
It exits 1 if the cross-check fails, and 2 if the clock is missed. No board is involved.
"""

import argparse
import sys
import time
from pathlib import Path

import detmatch
from detmatch.arguments import add_config, add_workload, keywords_of, whole_number
from detmatch.cosim.board.simulated import exported_board, simulated_board
from detmatch.fpga.board.boards import BOARDS
from detmatch.reports.common.results import Facts


def show(title: str, start: float, facts: Facts) -> None:
    print(f"{title}, in {time.monotonic() - start:.0f} s")
    for label, fact in facts:
        print(f"  {label}: {' '.join(fact.split())}", flush=True)


def build_and_check(*, board: str, out: Path, shots: int, **core: object) -> bool:
    start = time.monotonic()
    exported = detmatch.export(board=board, out=out, hdl="verilog", **core)
    show(exported.title, start, exported.facts())
    if not shots:
        return True
    start = time.monotonic()
    with simulated_board(*exported_board(out)) as running:
        checked = detmatch.cosimulate(sim="board", port=running.port, shots=shots, seed=1, per_shot=False, **core)
    show("The same design, simulated in RTL", start, checked.facts())
    return not checked.mismatches and checked.board_clock_mhz == exported.board_clock_mhz


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--board", choices=BOARDS, default="lattice_ecp5_evn", help="(default %(default)s)")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    parser.add_argument("--shots", type=whole_number(0), default=100, help="(default 100; 0 only builds)")
    add_workload(parser)
    add_config(parser, "stream")
    try:
        return 0 if build_and_check(**keywords_of(parser.parse_args())) else 1
    except detmatch.InputError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
