"""The attributes of a synchroniser, which MyHDL cannot write."""

import re

#: For Vivado and for Quartus. A tool might else spread the two registers, copy them, or make a shift register of them.
_ATTRIBUTES = {"ASYNC_REG": "TRUE", "altera_attribute": "-name SYNCHRONIZER_IDENTIFICATION FORCED_IF_ASYNCHRONOUS"}


def keep_together(text: str, hdl: str) -> str:
    """Mark both registers of a `synchroniser`."""
    if hdl == "verilog":
        marks = ", ".join(f'{key} = "{value}"' for key, value in _ATTRIBUTES.items())
        return re.sub(r"^reg .*\b(sampled|settled);", rf"(* {marks} *)\n\g<0>", text, flags=re.MULTILINE)
    marks = "".join(
        f'attribute {key}: string;\nattribute {key} of sampled, settled: signal is "{value}";\n'
        for key, value in _ATTRIBUTES.items()
    )
    return text.replace("\nbegin\n", f"\n{marks}\nbegin\n", 1)
