"""Fills Numba's cache. `make test` runs this first, or each of its workers would compile the same kernels."""

import stim

import detmatch
from detmatch.registry.cores import CORES


def compile_kernels() -> None:
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, after_clifford_depolarization=0.005
    )
    shots = circuit.compile_detector_sampler(seed=1).sample(20)
    for name in CORES:
        detmatch.Decoder(circuit, name).decode_batch(shots)
    for name in ("fast", "stream"):
        detmatch.Decoder(circuit, {"preset": name, "finish": "pfaffian"}).decode_batch(shots)
    detmatch.Decoder(circuit).decode(shots[0], return_gaps=True, enable_correlations=True)


if __name__ == "__main__":
    compile_kernels()
