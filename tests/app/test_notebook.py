"""The example notebook runs, and what its text says of the results is true."""

import ast
import json

from support import ROOT, need_simulator


def test_the_what_if_notebook(cli):
    need_simulator("verilator")
    cells, names, shown = json.loads((ROOT / "examples/what_if.ipynb").read_text())["cells"], {}, []
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        # As in Jupyter, the value of a cell's last expression is shown.
        *steps, last = ast.parse("".join(cell["source"])).body
        exec(ast.unparse(steps), names)
        if not isinstance(last, ast.Expr):
            exec(ast.unparse(last), names)
        elif (value := eval(ast.unparse(last), names)) is not None:
            shown.append(value._repr_html_())
    assert [("<table" in html, "<img" in html) for html in shown] == [(True, False), (True, True)] * 2
    checked = names["checked"]
    assert (checked.output_mismatches, checked.cycle_mismatches, "too_large" in checked.failures) == (0, 0, True)
    assert names["design"]["max_vertices"] == 20
    assert 3 < names["design"]["processors"] < 40
