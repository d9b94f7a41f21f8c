"""Sends frames to an exported Verilog core in Icarus, knowing only its released ports."""

import re
import subprocess
from pathlib import Path

from support import need

HOST = Path(__file__).with_name("host.v")
TLAST, TUSER = 1 << 64, 1 << 65


def frame_words(frames):
    """The words of some frames, with `tlast` on the last of each."""
    return [word for *body, last in frames for word in (*body, TLAST | last)]


def table_words(path):
    first, *others = frame_words([[int(word, 16) for word in Path(path).read_text().split()]])
    return [TUSER | first, *others]


def round_words(rounds):
    """A run of patient rounds, each of at most 56 bits, as the first `stream` release framed them."""
    patient, last = 2, 1
    words = [patient | sum(int(bit) << at for at, bit in enumerate(bits, 8)) for bits in rounds]
    words[-1] |= last
    return frame_words([word] for word in words)


def answers(folder, words, count, *, result_bits):
    """The first `count` results that the core in `folder` gives for these words."""
    need("iverilog")
    folder = Path(folder).resolve()
    hdl = folder / "hdl"
    (hdl / "words.hex").write_text("".join(f"{word:017x}\n" for word in words))
    sources = [folder / name for name in (folder / "sources.txt").read_text().split()]
    sizes = f"-Phost.WORDS={len(words)}", f"-Phost.FRAMES={count}", f"-Phost.RESULT_BITS={result_bits}"
    subprocess.run(["iverilog", "-s", "host", *sizes, "-o", "host.vvp", *sources, HOST], check=True, cwd=hdl)
    log = subprocess.check_output(["vvp", "-n", "host.vvp"], text=True, cwd=hdl)
    return [int(word, 16) for word in re.findall(r"result (\w+)", log)]
