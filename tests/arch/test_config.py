import json
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, config

from detmatch import InputError, load_config
from detmatch.arch.config import PRESETS


@pytest.mark.parametrize("name", PRESETS)
def test_a_saved_configuration_reads_back(tmp_path, name):
    (path := tmp_path / "c.toml").write_text(config(name).as_toml())
    assert load_config(path) == config(name)


def test_the_paper_preset():
    paper = config()
    assert (paper.word_bits, paper.max_vertices, paper.wmax(28), paper.set_count(28)) == (512, 28, 12, 96)


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("wordbits=64", "Did you mean 'word_bits'?"),
        ("max_vertices=7", "Use 8."),
        ("processors=0", "from 1 to"),
        ("word_bits=true", "whole number"),
        ("schedule=log_dpth", "Did you mean 'log_depth'?"),
        ("clock_mhz=nan", "clock_mhz = nan"),
        ("word_bits", "KEY=VALUE"),
    ],
)
def test_a_bad_key_names_the_remedy(refusal, pair, message):
    assert message in refusal("estimate --vertices 4 --set", pair)


def test_a_broken_file_names_the_line(refusal):
    Path("c.toml").write_text("word_bits = 64\nprocessors = = 3\n")
    assert "line 2" in refusal("estimate --vertices 4 --config c.toml")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"format = 2", "Upgrade"),
        (b'format = "1"', "without quotes"),
        (b"", "holds no key"),
        ('preset = "\u8868"'.encode("cp932"), "save it as UTF-8"),
    ],
)
def test_an_unusable_file_is_refused(tmp_path, data, message):
    (path := tmp_path / "c.toml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        load_config(path)


def test_the_manual_lists_every_key_with_its_default():
    manual = (ROOT / "docs/configuration.md").read_text()
    for key, value in config().as_dict().items():
        assert f"| `{key}` | `{json.dumps(value).strip(chr(34))}` |" in manual


def test_a_dict_and_numpy_scalars_configure_as_a_file_does():
    keys = {"preset": "fast", "sets": np.uint8(40), "drop": np.False_, "clock_mhz": np.float32(250)}
    assert load_config(keys).as_toml() == load_config("fast", {"sets": 40, "drop": False, "clock_mhz": 250.0}).as_toml()
    assert load_config({}) == load_config("paper")
    for source, message in (({"set": 1}, "Did you mean 'sets'"), ({"sets": np.float64(1.5)}, "whole"), (3, "a dict")):
        with pytest.raises(InputError, match=message):
            load_config(source)
