"""The rules of the source's layout that import-linter cannot state."""

import ast
import collections
import configparser
import graphlib
import re
import subprocess
import sys

from support import ROOT

from detmatch.arch.paper.schedules import SCHEDULES
from detmatch.registry.cores import CORES

FOLDERS = ("decoder", "workloads", "software", "arch", "rtl", "fpga", "cosim", "registry", "reports", "app")
SOURCES = {
    path.relative_to(ROOT): ast.parse(path.read_text()) for top in FOLDERS for path in (ROOT / top).rglob("*.py")
}
NAMES = {*CORES, *SCHEDULES}


def questions(tree):
    """The lines that read a key that selects a core or a schedule, test for a name, or import from a core's folder."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node.attr in ("reduce", "core", "schedule"):
            if not re.match(r"np\.|functools|numba", ast.unparse(node)):
                yield node.lineno
        elif isinstance(node, ast.Compare):
            if any(isinstance(inner, ast.Constant) and inner.value in NAMES for inner in ast.walk(node)):
                yield node.lineno
        elif isinstance(node, ast.ImportFrom) and NAMES & {*node.module.split("."), *(a.name for a in node.names)}:
            yield node.lineno


def test_no_file_outside_a_cores_folders_asks_which_core_or_schedule_it_has():
    outside = {path: tree for path, tree in SOURCES.items() if not set(CORES) & set(path.parts)}
    asking = {path.as_posix(): lines for path, tree in outside.items() if (lines := list(questions(tree)))}
    # The registry's own lines show that the search finds what it looks for.
    assert sorted(asking) == ["registry/configs.py", "registry/cores.py", "reports/latency/kinds.py"], asking


def module_of(path):
    parts = [part for part in path.with_suffix("").parts if part not in ("app", "__init__")]
    return ".".join(["detmatch", *parts])


MODULES = {module_of(path): tree for path, tree in SOURCES.items()}


def named_modules(tree):
    """Those that a file imports anywhere, for types too, or names in a string as `module:attribute`."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            inner = {f"{node.module}.{alias.name}" for alias in node.names}
            names |= (inner & MODULES.keys()) or {node.module}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names.add(node.value.partition(":")[0])
    # The package's own name is also that of the command and the distribution.
    return names & MODULES.keys() - {"detmatch"}


def test_no_modules_form_a_circle():
    imports = {module: named_modules(tree) - {module} for module, tree in MODULES.items()}
    assert "detmatch.cosim.stream.rig" in imports["detmatch.registry.cores"]
    graphlib.TopologicalSorter(imports).prepare()


def test_no_string_names_a_module_of_a_higher_folder():
    def level(module):
        folder = module.partition(".")[2].partition(".")[0]
        return FOLDERS.index(folder if folder in FOLDERS else "app")

    pairs = ((module, named) for module, tree in MODULES.items() for named in named_modules(tree))
    assert [(module, named) for module, named in pairs if level(named) > level(module)] == []


def test_rtl_has_at_most_five_files_outside_its_folders():
    assert len([path for path in (ROOT / "rtl").iterdir() if path.is_file()]) <= 5


def test_no_class_name_is_defined_twice():
    nodes = (node for tree in SOURCES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, count in collections.Counter(node.name for node in nodes).items() if count > 1] == []


def nested_conditionals(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.IfExp) and sum(isinstance(inner, ast.IfExp) for inner in ast.walk(node)) > 1:
            yield node.lineno


def test_no_conditional_expression_holds_another():
    assert list(nested_conditionals(ast.parse("a if b else f(c if d else e)"))) == [1]
    assert [(path, line) for path, tree in SOURCES.items() for line in nested_conditionals(tree)] == []


def test_myhdls_private_parts_are_in_one_file_and_nothing_is_mocked():
    assert [p.as_posix() for p in SOURCES if re.search(r"myhdl\._|unittest|\.subs\b", (ROOT / p).read_text())] == [
        "rtl/hooks.py"
    ]


def test_the_wheel_lists_every_package():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    packages = {".".join(["detmatch", *path.parent.parts]).replace(".app", "") for path in SOURCES}
    assert set(setup["options"]["packages"].split()) == packages


def test_predict_loads_no_hdl(tmp_path):
    (tmp_path / "m.dem").write_text("error(0.1) D0 L0")
    (tmp_path / "s.01").write_text("1\n")
    program = (
        "import sys; from detmatch.cli import main; main('predict --dem m.dem --in s.01 --in_format 01'.split()); "
        "print('myhdl' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).split() == ["1", "False"]
