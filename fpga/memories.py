"""The HDL of a memory, which MyHDL cannot give initial contents or attributes."""

import re
from collections.abc import Sequence

from detmatch.fpga.hdl_text import SUFFIX, fill

#: VHDL tools differ in how they read files, so contents are literals, in constants of at most this many bits.
_PAGE_BITS = 1 << 15
_LINE = 100


def _verilog(name: str, width: int, depth: int, style: str, contents: Sequence[int]) -> tuple[dict[str, str], ...]:
    """Anything but zeros and single words is read from a file."""
    words = [*contents, *[0] * (depth - len(contents))] if contents else []
    attribute = "" if style == "auto" else f'ram_style = "{style}", '
    if len(contents) > 1 and any(contents):
        file = {f"{name}.mem": "".join(f"{word:0{-(-width // 4)}x}\n" for word in words)}
        return {"style": attribute, "contents": f'initial $readmemh("{name}.mem", words);\n'}, file
    literals = "".join(f"initial words[{at}] = {width}'d{word};\n" for at, word in enumerate(words))
    return {"style": attribute, "contents": literals}, {}


def _vhdl(name: str, width: int, depth: int, style: str, contents: Sequence[int]) -> tuple[dict[str, str], ...]:
    size, across, pages = max(1, _PAGE_BITS // width), max(1, _LINE // (width + 4)), list[str]()
    for start in range(0, depth if contents else 0, size):
        count, words = min(size, depth - start), contents[start : start + size]
        literals = [f'"{word:0{width}b}"' for word in words] if any(words) else []
        if len(literals) < count:
            literals.append("others => (others => '0')")
        elif count == 1:
            literals = [f"0 => {literals[0]}"]
        lines = ",\n".join(f"        {', '.join(literals[at : at + across])}" for at in range(0, len(literals), across))
        pages.append(f"    constant PAGE_{len(pages)}: word_array(0 to {count - 1}) := (\n{lines}\n    );\n")
    joined = " &\n        ".join(f"PAGE_{number}" for number in range(len(pages)))
    attribute = f'    attribute ram_style: string;\n    attribute ram_style of words: signal is "{style}";\n'
    return {"style": attribute * (style != "auto"), "pages": "".join(pages), "contents": joined and f" := {joined}"}, {}


def ram_files(
    name: str, hdl: str, *, address_bits: int, width: int, depth: int, style: str, contents: Sequence[int]
) -> dict[str, str]:
    """A memory's module, and any file that it reads."""
    parts, files = (_verilog if hdl == "verilog" else _vhdl)(name, width, depth, style, contents)
    sizes = {"depth": depth, "width": width, "address_top": address_bits - 1, "data_top": width - 1}
    return files | {name + SUFFIX[hdl]: fill(f"ram{SUFFIX[hdl]}", name=name, **sizes, **parts)}


def keep_distributed(text: str, hdl: str) -> str:
    """Mark a `lut_ram`. A tool might else move the register of its address into a block RAM, which is slower."""
    if hdl == "verilog":
        return re.sub(r"^reg .*\bwords \[", r'(* ram_style = "distributed" *) \g<0>', text, flags=re.MULTILINE)
    attribute = 'attribute ram_style: string;\nattribute ram_style of words: signal is "distributed";\n'
    return re.sub(r"^signal words:.*\n", lambda found: found[0] + attribute, text, flags=re.MULTILINE)
