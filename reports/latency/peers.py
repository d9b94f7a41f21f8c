"""Published figures of Micro Blossom, the exact matching decoder in hardware. All are quoted.

Source: Wu, Liyanage and Zhong, arXiv:2502.14787; `benchmark/hardware/` of yuewuo/micro-blossom at 3dd1817e.
"""

from typing import NamedTuple


class Published(NamedTuple):
    batch_mean_ns: int
    stream_mean_ns: int
    luts: int
    clock_mhz: int


MICRO_BLOSSOM_P = 0.001
MICRO_BLOSSOM = {
    3: Published(163, 162, 3_580, 170),
    5: Published(214, 195, 19_485, 141),
    7: Published(370, 282, 63_667, 107),
    9: Published(600, 367, 153_572, 93),
    11: Published(1_010, 523, 309_811, 77),
    13: Published(1_689, 824, 552_372, 62),
}
MICRO_BLOSSOM_TERMS = (
    "Micro Blossom's figures are quoted from Wu, Liyanage and Zhong (arXiv:2502.14787), at p = 0.001. They were "
    "measured on a Versal VM1802 with its Arm core, whose area they leave out, and they leave out input "
    "transfer, which ours include. Batch starts when the last round is ready, as we do; stream has already worked "
    "on the earlier rounds. Micro Blossom is exact at 4-bit weights and uses no block RAM. We are "
    "randomised and use block RAM. Our clock is assumed, or where a part is named, routed on that ECP5."
)
#: Its mean in stream mode, with rounds 1 us apart, by noise and distance.
MICRO_BLOSSOM_STREAM_NS = {
    MICRO_BLOSSOM_P: {distance: row.stream_mean_ns for distance, row in MICRO_BLOSSOM.items()},
    0.00398: {3: 182, 5: 395, 7: 1_102, 9: 2_465, 11: 5_626, 13: 12_690},
}
MICRO_BLOSSOM_STREAM_TERMS = (
    "Micro Blossom's figures are quoted from Wu, Liyanage and Zhong (arXiv:2502.14787). They were measured on a Versal "
    "VM1802 with its Arm core, with rounds 1,000 ns apart, and leave out input transfer. It is exact on the whole run, "
    "at 4-bit weights. We keep a window of rounds, and use block RAM."
)
