"""The HDL of a memory, which MyHDL cannot give initial contents or attributes."""

import re
from collections.abc import Sequence

from detmatch.fpga.hdl_text import fill

#: VHDL tools differ in how they read files, so contents are literals, in constants of at most this many bits.
_PAGE_BITS = 1 << 15
_LINE = 100


def _verilog_contents(name: str, width: int, depth: int, contents: Sequence[int]) -> tuple[str, dict[str, str]]:
    """The statements that fill the memory, and any file that they read. Zeros and single words need no file."""
    if not contents:
        return "", {}
    words = [*contents, *[0] * (depth - len(contents))]
    if len(contents) == 1 or not any(contents):
        return "".join(f"initial words[{at}] = {width}'d{word};\n" for at, word in enumerate(words)), {}
    digits = (width + 3) // 4
    text = "".join(f"{word:0{digits}x}\n" for word in words)
    return f'initial $readmemh("{name}.mem", words);\n', {f"{name}.mem": text}


def _vhdl_page(number: int, width: int, count: int, words: Sequence[int]) -> str:
    """A constant of `count` words, which are these and then zeros."""
    literals = [f'"{word:0{width}b}"' for word in words] if any(words) else []
    if len(literals) < count:
        literals.append("others => (others => '0')")
    elif count == 1:
        # One value in brackets is no aggregate, unless its index is named.
        literals = [f"0 => {literals[0]}"]
    across = max(1, _LINE // (width + 4))
    lines = ",\n".join(f"        {', '.join(literals[at : at + across])}" for at in range(0, len(literals), across))
    return f"    constant PAGE_{number}: word_array(0 to {count - 1}) := (\n{lines}\n    );\n"


def _vhdl_contents(width: int, depth: int, contents: Sequence[int]) -> tuple[str, str]:
    """The constants, and the initial value that joins them."""
    if not contents:
        return "", ""
    page_words = max(1, _PAGE_BITS // width)
    pages = [
        _vhdl_page(number, width, min(page_words, depth - start), contents[start : start + page_words])
        for number, start in enumerate(range(0, depth, page_words))
    ]
    joined = " &\n        ".join(f"PAGE_{number}" for number in range(len(pages)))
    return "".join(pages), f" := {joined}"


def _style_attribute(style: str, hdl: str) -> str:
    if style == "auto":
        return ""
    if hdl == "verilog":
        return f'ram_style = "{style}", '
    return f'    attribute ram_style: string;\n    attribute ram_style of words: signal is "{style}";\n'


def ram_files(
    name: str, hdl: str, *, address_bits: int, width: int, depth: int, style: str, contents: Sequence[int]
) -> dict[str, str]:
    """A memory's module, and any file that it reads."""
    values = {
        "name": name,
        "depth": depth,
        "width": width,
        "address_top": address_bits - 1,
        "data_top": width - 1,
        "style": _style_attribute(style, hdl),
    }
    if hdl == "verilog":
        statements, files = _verilog_contents(name, width, depth, contents)
        return files | {f"{name}.v": fill("ram.v", **values, contents=statements)}
    pages, initial_value = _vhdl_contents(width, depth, contents)
    return {f"{name}.vhd": fill("ram.vhd", **values, pages=pages, contents=initial_value)}


def keep_distributed(text: str, hdl: str) -> str:
    """Mark a `lut_ram`. A tool might else move the register of its address into a block RAM, which is slower."""
    if hdl == "verilog":
        return re.sub(r"^reg .*\bwords \[", r'(* ram_style = "distributed" *) \g<0>', text, flags=re.MULTILINE)
    attribute = 'attribute ram_style: string;\nattribute ram_style of words: signal is "distributed";\n'
    return re.sub(r"^signal words:.*\n", lambda found: found[0] + attribute, text, flags=re.MULTILINE)
