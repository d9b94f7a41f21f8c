"""FPGA capacities, and whether a design fits.

The figures are quoted from tool reports and device tables in public repositories, not from data sheets.
"""

from typing import NamedTuple

from detmatch.decoder.errors import InputError, suggest


class Resources(NamedTuple):
    """Block RAMs are of 36 Kb, except on the ECP5, where they are of 18 Kb and LUTs have four inputs."""

    luts: float
    ffs: float
    brams: float

    def __str__(self) -> str:
        return f"{self.luts:,.0f} LUTs, {self.ffs:,.0f} flip-flops and {self.brams:,.10g} block RAMs"


DEVICES = {
    "xcup": {
        "Artix-7 200T": Resources(134_600, 269_200, 365),
        "ZU9EG": Resources(274_080, 548_160, 912),
        "ZU28DR": Resources(425_280, 850_560, 1_080),
        "ZU49DR": Resources(425_280, 850_560, 1_080),
        "VM1802": Resources(899_840, 1_799_680, 967),
        "VU9P": Resources(1_182_240, 2_364_480, 2_160),
        "VU19P": Resources(4_085_760, 8_171_520, 2_160),
    },
    "ecp5": {"ECP5-85F": Resources(83_640, 83_640, 208)},
}
#: The share of a device that a design may take and still be said to fit.
USABLE = Resources(0.7, 0.5, 0.8)


def fitting_devices(area: tuple[float, float, float], family: str = "xcup") -> list[str]:
    """Those on which these LUTs, flip-flops and block RAMs stay within the `USABLE` shares."""

    def fits(capacity: Resources) -> bool:
        return all(used <= share * whole for used, share, whole in zip(area, USABLE, capacity, strict=True))

    return [name for name, capacity in DEVICES[family].items() if fits(capacity)]


def device_named(name: object) -> str:
    """The listed name of a six-input-LUT device, in whatever case it is given. RFSoC is the ZU28DR."""
    names = {listed.lower(): listed for listed in DEVICES["xcup"]} | {"rfsoc": "ZU28DR"}
    if str(name).lower() not in names:
        raise InputError(f"device '{name}' is not one that the area model covers. {suggest(str(name), names)}")
    return names[str(name).lower()]
