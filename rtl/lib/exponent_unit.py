"""An edge's perturbed exponent, drawn on the fly."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Job, Pair
from detmatch.rtl.signals import In, Instances, Out, bits

NOISE_STAGES = 3
ROUNDS_PER_STAGE = 4
#: `low` is needed this many cycles after `pair`.
WEIGHT_LAG = NOISE_STAGES + 1
LATENCY = WEIGHT_LAG + 1


@block
def _feistel_stage(clk: In, seed: In, state: In, mixed: Out, *, stage: int) -> Instances:
    """`ROUNDS_PER_STAGE` rounds of the Feistel cipher that makes the noise. Latency: 1."""
    first_constant = 0x9E37 * (ROUNDS_PER_STAGE * stage + 1) & 0xFFFF

    @always(clk.posedge)
    def mix() -> None:
        left = modbv(0)[16:]
        right = modbv(0)[16:]
        fresh = modbv(0)[16:]
        round_constant = modbv(0)[16:]
        key = modbv(0)[32:]
        left[:] = state[16:0]
        right[:] = state[32:16]
        key[:] = seed
        round_constant[:] = first_constant
        for step in range(ROUNDS_PER_STAGE):  # noqa: B007
            fresh[:] = concat(left[15:0], left[16:15]) & concat(left[8:0], left[16:8])
            fresh[:] = fresh ^ concat(left[14:0], left[16:14]) ^ right ^ key[16:0] ^ round_constant
            right[:] = left
            left[:] = fresh
            key[:] = concat(key[16:0], key[32:16])
            round_constant[:] = round_constant + 0x9E37
        mixed.next = concat(right, left)

    return mix


@block
def exponent_unit(
    clk: In, job: In[Job], set_index: In, pair: In[Pair], low: In, exponent: Out, *, least: int = 1
) -> Instances:
    """Add to an edge's weight a perturbation that depends only on the seed, the set and the edge.

    Ports: `job`, `set_index` and `pair` (in); `low` (in), the edge's weight, `WEIGHT_LAG` cycles after
    `pair`; `exponent` (out), all ones if the sum does not fit.
    Parameters: `least`, the smallest perturbation.
    Latency: `LATENCY` from `pair`. Throughput: one edge a cycle.
    """
    range_bits = len(job.wmax)
    exponent_bits = len(exponent)
    product_bits = 16 + range_bits
    sum_bits = max(range_bits, exponent_bits) + 1
    absent = (1 << exponent_bits) - 1
    counter = bits(32)  # The set and the edge side by side, which the cipher turns into noise.
    offset = bits(range_bits)  # That noise, scaled to below `job.wmax`.

    @always_comb
    def count() -> None:
        i = modbv(0)[10:]
        j = modbv(0)[10:]
        which = modbv(0)[12:]
        i[:] = pair.i
        j[:] = pair.j
        which[:] = set_index
        counter.next = concat(which, j, i)

    stages = []
    noise = counter
    for stage in range(NOISE_STAGES):
        before = noise
        noise = bits(32)
        stages.append(_feistel_stage(clk=clk, seed=job.seed, state=before, mixed=noise, stage=stage))

    @always(clk.posedge)
    def perturb() -> None:
        product = modbv(0)[product_bits:]
        total = modbv(0)[sum_bits:]
        product[:] = noise[16:0] * job.wmax
        offset.next = product[product_bits:16]
        total[:] = low + offset
        # A range of 0 asks for no perturbation at all.
        if job.wmax != 0:
            total[:] = total + least
        if total[sum_bits:exponent_bits] != 0:
            exponent.next = absent
        else:
            exponent.next = total[exponent_bits:0]

    return count, stages, perturb
