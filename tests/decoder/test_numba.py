"""The kernels where Numba cannot cache, does not compile, or has lost its private hooks."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

ARITHMETIC = """
import numpy as np
from detmatch.decoder.kernels import words
from detmatch.decoder.ring import PolynomialRing
unit = 0x9E3779B97F4A7C15F39CC0605CEDC835
rows = np.zeros((4, 2), np.uint64)
rows[0] = unit % 2**64, unit >> 64
words.invert(rows, 1, 0, 2, False)
assert PolynomialRing(128).multiply(unit, int.from_bytes(rows[1].tobytes(), "little")) == 1
words.set_power(rows, 0, 70)
print(words.lowest_exponent(rows, 0))
"""

# Numba needs its own hooks, so they are hidden from this project alone.
WITHOUT_HOOKS = """
import sys, numba
from numba.core import codegen, cpu, dispatcher

def hiding(self, name):
    ours = sys._getframe(1).f_globals["__name__"].startswith("detmatch")
    if ours and name in ("get_call_template", "_cache", "magic_tuple"):
        raise AttributeError(name)
    return object.__getattribute__(self, name)

dispatcher.Dispatcher.__getattribute__ = codegen.CPUCodegen.__getattribute__ = hiding
del cpu.CPUTargetOptions
njit = numba.njit

def public_njit(*arguments, **options):
    if sys._getframe(1).f_globals["__name__"].startswith("detmatch"):
        assert options.keys() <= {"cache", "nogil", "error_model"}
    return njit(*arguments, **options)

numba.njit = public_njit
"""


def run(program, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run([sys.executable, "-c", program], env=inherited | environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "70\n"), done.stderr
    return done.stderr


def test_without_the_private_hooks_public_calls_do():
    assert run(WITHOUT_HOOKS + ARITHMETIC).count("InputWarning: the kernels are compiled anew") == 1


def test_with_no_folder_to_write_the_kernels_are_compiled_in_memory(tmp_path):
    shutil.copytree(ROOT / "decoder", tmp_path / "decoder", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in a folder's place stops even root, whom permissions do not.
    for path in (tmp_path / "decoder/kernels/__pycache__", home := tmp_path / "home"):
        path.touch()
    program = f"import detmatch; detmatch.__path__ = [{str(tmp_path)!r}]{ARITHMETIC}"
    assert run(program, HOME=str(home), XDG_CACHE_HOME=str(home)).count("Set NUMBA_CACHE_DIR") == 1


@pytest.mark.parametrize("preset", ["fast", "paper", "integer"])
def test_with_the_compiler_switched_off_the_predictions_are_the_same(cli, tmp_path, preset):
    lines = ["error(0.1) D0 L0", *(f"error(0.{10 + d}) D{d} D{d + 1}" for d in range(4)), "error(0.2) D4"]
    (tmp_path / "m.dem").write_text("\n".join([*lines, "error(0.1) D5 D6 L1"]))
    (tmp_path / "s.01").write_text("".join(f"{shot:07b}\n" for shot in range(0, 128, 3)))
    command = f"predict --dem m.dem --in s.01 --in_format 01 --config {preset} --set sets=4"
    command += " --set low_precision=4" * (preset == "integer")
    done = subprocess.run(
        ["detmatch", *command.split()], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == cli(command)
    assert set(done.stdout.split()) == {"00", "01", "10", "11"}


def test_with_the_compiler_switched_off_stream_predicts_the_same(cli, tmp_path):
    exits = [f"error(0.{10 + time}) D{time} L0\ndetector(0, {time}) D{time}" for time in range(12)]
    links = [f"error(0.2) D{time} D{time + 1}" for time in range(11)]
    (tmp_path / "m.dem").write_text("\n".join(exits + links))
    (tmp_path / "s.01").write_text("".join(f"{shot:012b}\n" for shot in range(0, 4096, 97)))
    command = "predict --dem m.dem --in s.01 --in_format 01 --config stream"
    done = subprocess.run(
        ["detmatch", *command.split()], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == cli(command)
    assert set(done.stdout.split()) == {"0", "1"}


EXACT = """
import numpy as np, detmatch
from detmatch.workloads.stim_files import surface_code
circuit = surface_code(5, 3, 0.02)
shots = circuit.compile_detector_sampler(seed=1).sample(25)
reweights = [[(1, -1, weight), (1, 3, np.inf)] for weight in np.linspace(-3, 3, 25)]
results = detmatch.Decoder(circuit).decode_batch(shots, return_weights=True, return_gaps=True, edge_reweights=reweights)
print([each.tolist() for each in results])
"""


def test_with_the_compiler_switched_off_no_index_of_the_exact_matcher_is_out_of_range():
    compiled, plain = (
        subprocess.run([sys.executable, "-c", EXACT], env=os.environ | {"NUMBA_DISABLE_JIT": off}, capture_output=True)
        for off in "01"
    )
    assert (plain.returncode, plain.stderr) == (0, b"")
    assert plain.stdout == compiled.stdout


def test_kernels_kept_from_an_older_release_are_ignored_even_if_their_classes_are_gone(tmp_path):
    shutil.copytree(ROOT / "decoder", tmp_path / "decoder", ignore=shutil.ignore_patterns("__pycache__"))
    for name, factor in (("Old", 7), ("New", 10)):
        (tmp_path / "decoder/sample.py").write_text(
            "import collections\nfrom detmatch.decoder.kernels.words import lean_kernel\n"
            f"{name} = collections.namedtuple('{name}', 'value')\n"
            f"@lean_kernel\ndef scaled(given): return {factor} * given.value\n"
        )
        program = f"import detmatch; detmatch.__path__ = [{str(tmp_path)!r}]; from detmatch.decoder import sample"
        run(f"{program}; print(sample.scaled(sample.{name}({70 // factor})))", PYTHONDONTWRITEBYTECODE="1")
