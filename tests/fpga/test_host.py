"""The C header and the host module of an export, against its manifest."""

import json
import random
import struct
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, SMALL_CORES, flags, need

from detmatch.cli import main
from detmatch.fpga.host import Host
from detmatch.registry.cores import CORES


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    root = tmp_path_factory.mktemp("bundles")
    for name in CORES:
        words = ["export", "--distance=3", "--hdl=verilog", f"--out={root / name}", *flags(name, SMALL_CORES[name])]
        assert main(words) == 0
    return root


@pytest.mark.parametrize("name", CORES)
def test_the_header_compiles_and_agrees_with_the_manifest(bundles, tmp_path, name):
    need("gcc", "g++")
    manifest = json.loads((bundles / name / "manifest.json").read_text())
    axi, host = manifest["axi"], Host(bundles / name / "manifest.json")
    assert {"identity", "seed", "tables"} < set(host.registers)
    assert len(set(host.registers.values())) == len(manifest["registers"]) + len(axi["registers"])
    wanted = {f"DETMATCH_REG_{key.upper()}": at for key, at in host.registers.items()}
    wanted |= {f"DETMATCH_STATUS_{key.upper()}": code for code, key in enumerate(manifest["statuses"])}
    wanted |= {f"DETMATCH_{key.upper()}": manifest[key] for key in ("detectors", "observables", "table_signature")}
    wanted |= {f"DETMATCH_{key.upper()}": axi[key] for key in ("result_bytes", "short_bytes", "queue_words")}
    wanted |= {f"DETMATCH_INTERRUPT_{key.upper()}": mask for key, mask in host.interrupts.items()}
    [batch] = host.batches([bytes(9)] * 3)
    wanted["detmatch_batch_header(3, 2)"] = int.from_bytes(batch[:8], "little")
    frame = random.Random(1).randbytes(host.result_bytes)
    for form, fields in (("RESULT", manifest["result_fields"]), ("SHORT", axi["short_fields"])):
        for key, field in fields.items():
            value = int.from_bytes(frame, "little") >> field["lowest_bit"]
            wanted[f"DETMATCH_FIELD(frame, {form}_{key.upper()})"] = value % 2 ** min(64, field["bits"])
    lines = ['#include "detmatch.h"', "#include <stdio.h>", f"const uint8_t frame[] = {{{str(list(frame))[1:-1]}}};"]
    lines += ["int main(void) {", *(f'printf("%llu\\n", (unsigned long long){key});' for key in wanted), "}", ""]
    (tmp_path / "host.c").write_text("\n".join(lines))
    for compiler in (["gcc", "-std=c99"], ["g++", "-x", "c++"]):
        strict = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror", f"-I{bundles / name / 'host'}"]
        subprocess.run([*compiler, *strict, "host.c", "-o", "host"], cwd=tmp_path, check=True)
        assert subprocess.check_output(tmp_path / "host", text=True).split() == [*map(str, wanted.values())]


def test_the_host_module_needs_nothing_but_python(bundles):
    program = "from detmatch_host import Host; print(Host('../manifest.json').shot('01' + '0' * 21 + '1').hex())"
    said = subprocess.check_output([sys.executable, "-S", "-B", "-c", program], cwd=bundles / "paper/host", text=True)
    assert said == "020080\n"


def test_the_host_takes_bits_in_any_form_and_refuses_the_wrong_ones(bundles, tmp_path):
    host, bits = Host(bundles / "paper/manifest.json"), np.arange(24) % 5 == 0
    packed = np.packbits(bits, bitorder="little").tobytes()
    assert host.shot(bits) == host.shot(bits.astype(np.uint8)) == host.shot(packed) == packed
    for wrong, message in (([0] * 23, "23 bits"), (packed + b"\0", "3 bytes"), ([2] * 24, "other than 0 and 1")):
        with pytest.raises(ValueError, match=message):
            host.shot(wrong)
    with pytest.raises(ValueError, match="a shot at a time"):
        host.run([bits])
    with pytest.raises(ValueError, match="this has 5"):
        host.result(bytes(5))
    (tmp_path / "manifest.json").write_text('{"format": 1}')
    with pytest.raises(ValueError, match="no detmatch_axi"):
        Host(tmp_path / "manifest.json")


def frames_in(batch):
    """As the data sheet describes them."""
    while batch:
        mark, words, count = struct.unpack_from("<IHH", batch)
        end = 8 + 8 * words * count
        assert (mark, count > 0, end <= len(batch)) == (0x01B3, True, True)
        yield from (batch[at : at + 8 * words] for at in range(8, end, 8 * words))
        batch = batch[end:]


def test_batches_hold_every_frame_in_order_within_any_limit(bundles):
    host, dice = Host(bundles / "stream/manifest.json"), random.Random(1)
    frames = [dice.randbytes(length) for length in (1, 8, 8, 9, 16, 16, 16, 3, 17, 24, 2, 2, 2, 2, 2)]
    padded = [frame + bytes(-len(frame) % 8) for frame in frames]
    for limit in range(32, 250):
        batches = host.batches(iter(frames), max_bytes=limit)
        assert max(map(len, batches)) <= limit
        assert [frame for batch in batches for frame in frames_in(batch)] == padded
    # Neighbours of one length share a header.
    assert [*map(len, batches)] == [sum(map(len, padded)) + 5 * 8]
    assert [*map(len, host.batches([b"1"] * 3000))] == [16376, 8 + 8 * (3000 - 2046)]
    assert [*map(len, host.batches([b"1"] * 2**16, max_bytes=2**26))] == [8 * (2**16 + 2)]
    assert host.batches([]) == []


def test_the_host_refuses_what_no_batch_can_hold(bundles):
    host = Host(bundles / "stream/manifest.json")
    refused = (
        ([b"1", b""], 99, "frame 1 is empty"),
        (b"12", 99, "not bytes"),
        ([bytes(9)], 23, "takes 24 bytes with its header, and max_bytes is 23"),
        ([bytes(8 << 16)], 1 << 20, "Send tables outside a batch"),
    )
    for frames, limit, message in refused:
        with pytest.raises(ValueError, match=message):
            host.batches(frames, max_bytes=limit)
    released = Host(ROOT / "tests/released/506282f/stream_manifest.json")
    assert released.interrupts == {}
    with pytest.raises(ValueError, match="takes no batches"):
        released.batches([b"1"])
