"""Files as people save them, and broken ones."""

import json
from pathlib import Path

import numpy as np
import pytest
import stim

from detmatch import InputError
from detmatch.reports.common.defaults import FORMATS
from detmatch.workloads.output import open_output
from detmatch.workloads.shot_files import ShotReader, pack
from detmatch.workloads.stim_files import surface_code

SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be without a mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines and spaces": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
CIRCUIT = surface_code(3, 2, 0.03)
SHOTS = CIRCUIT.compile_detector_sampler(seed=1).sample(20)
FILES = {
    "c.stim": f"# caf\xe9\n{CIRCUIT}\n",
    "m.dem": f"# caf\xe9\n{CIRCUIT.detector_error_model(decompose_errors=True)}\n",
    "s.01": "".join("".join(map(str, shot.astype(int))) + "\n" for shot in SHOTS),
    "s.dets": "".join(" ".join(["shot", *(f"D{d}" for d in np.flatnonzero(shot))]) + "\n" for shot in SHOTS),
    "c.toml": '# caf\xe9\npreset = "base"\nword_bits = 900\n',
    "g.json": json.dumps({"vertices": 4, "edges": [[0, 1, 5], [2, 3, 7], [0, 2, 9]]}, indent=1) + "\n",
}
COMMANDS = [
    "predict --circuit c.stim --in s.01 --in_format 01",
    "predict --dem m.dem --in s.dets --in_format dets",
    "solve g.json --config c.toml",
]


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_saved_file_reads_like_a_clean_one(cli, saving):
    results = []
    for save in (str.encode, SAVINGS[saving]):
        for name, text in FILES.items():
            Path(name).write_bytes(save(text))
        results.append([cli(command) for command in COMMANDS])
    assert results[0] == results[1]
    assert "1" in results[0][0].out
    assert results[0][0].out == results[0][1].out
    assert json.loads(results[0][2].out)["config"]["word_bits"] == 900


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("width", [1, 13, 600])
def test_every_format_in_several_chunks(tmp_path, format, width):
    shots, path = (
        np.random.default_rng(1).random((70_016 if width < 99 else 640, width)) < 2 / (width + 3),
        str(tmp_path / "s"),
    )
    stim.write_shot_data_file(data=shots, path=path, format=format, num_detectors=width)
    reader = ShotReader(path, format, detectors=width)
    assert np.array_equal(np.concatenate(list(reader.chunks())), pack(shots))
    assert np.array_equal(np.concatenate(list(reader.chunks(70))), pack(shots[:70]))


def test_a_blank_line_is_a_shot_in_hits(tmp_path):
    (path := tmp_path / "s").write_bytes(b"\xef\xbb\xbf1,2\r\n\r\n0")
    assert next(ShotReader(str(path), "hits", detectors=3).chunks()).ravel().tolist() == [6, 0, 1]


@pytest.mark.parametrize(
    ("format", "data", "message"),
    [
        ("b8", b"\0\0\0", "shot 1: the file ends"),
        ("b8", b"\0\0\0\x80", "shot 1: a padding bit"),
        ("01", b"0000000000\n000\n", r"shot 1 \(line 2\): 3 bits where 10"),
        ("01", b"00000x0000\n", "shot 0.*neither 0 nor 1"),
        ("hits", b"1\n\n10\n", "shot 2.*index 10 is out of range"),
        ("dets", b"shot D1\nshot D11\n", "shot 1.*D11 is out of range"),
        ("r8", b"\x0a\x03", "shot 1: the file ends"),
        ("r8", b"\x0a\x0c", "shot 1: a run passes"),
        ("ptb64", bytes(90), "shot 64: the file ends"),
    ],
)
def test_a_broken_shot_file_names_the_shot(tmp_path, format, data, message):
    (path := tmp_path / "s").write_bytes(data)
    with pytest.raises(InputError, match=message):
        list(ShotReader(str(path), format, detectors=10).chunks())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"vertices": 2,\n "edges": [[0, 1, 1]', "line 2: not valid JSON"),
        ('{"vertices": 2, "edges": [[0, 2, 1]]}', "edges[0] names vertex 2"),
        ('{"vertices": 2, "edges": [[0, 1, -1]]}', "the weight of edges[0] is -1"),
        ('{"vertices": 2, "edges": [[0, 1, 1], [1, 0, 2]]}', "edges[1] repeats"),
        ('{"vertices": 2, "edge": []}', "Did you mean 'edges'?"),
        ('{"format": 2, "vertices": 2, "edges": []}', "Upgrade"),
    ],
)
def test_a_broken_graph_names_the_place(refusal, text, message):
    Path("g.json").write_text(text)
    assert message in refusal("solve g.json")


def test_an_interrupted_output_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out", "old")]
