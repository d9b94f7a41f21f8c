"""Cycles against processors for each schedule of the paper's decoder, and the fastest design on each device."""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from detmatch.arch.config import Config
from detmatch.arch.devices import DEVICES, Resources, fitting_devices
from detmatch.arch.estimate import Estimate
from detmatch.decoder.errors import InputError
from detmatch.registry.configs import check_config, schedule_names
from detmatch.registry.cores import architecture_of

Row = dict[str, Any]
MAX_VERTICES = 64
#: What the search for a device's fastest design tries: processors for each set, and the narrowest digit.
_SHARES = (1, 2, 3, 4, 6, 8, 9, 12, 16, 20, 24, 28, 32, 36, 48, 64)
_NARROWEST_DIGIT = 8
_MOST_PROCESSORS = 10**18


@dataclass(frozen=True)
class Tradeoff:
    """All figures are modelled, for one graph of `vertices` on a core of just that size.

    Attributes:
        curve: For each schedule, a row for every power of two of processors, and one for `unlimited`.
        knees: Rows of `curve`: each schedule's knee, and if that takes an ideal network, first its knee without one.
        fastest: For each device, and each schedule that fits it, the fastest design with RTL. The fastest comes first.
    """

    config: Config
    vertices: int
    curve: list[Row]
    knees: list[Row]
    fastest: list[Row]

    @property
    def winners(self) -> dict[str, Row]:
        """The fastest design on each device, of any schedule."""
        return {device: next(rows) for device, rows in itertools.groupby(self.fastest, lambda row: row["device"])}

    def as_dict(self) -> dict[str, Any]:
        return {"vertices": self.vertices, "curve": self.curve, "knees": self.knees, "fastest": self.fastest}


class _Design(NamedTuple):
    """A design with RTL, the `devices` that it fits, and the cycles that its work alone takes."""

    least_cycles: float
    config: Config
    devices: list[str]


def _estimate(config: Config, vertices: int) -> Estimate:
    return architecture_of(config).estimate(vertices)


def _area(config: Config) -> Resources:
    return architecture_of(config).modelled_area()


def _row(found: Estimate) -> Row:
    config, architecture = found.config, architecture_of(found.config)
    return {
        "schedule": config.as_dict()["schedule"],
        "processors": config.processors,
        "processors_built": found.built,
        "parallel_sets": architecture.groups,
        "digit_bits": config.digit_bits,
        "cycles": found.cycles,
        "nanoseconds": 1000 * found.cycles / config.clock_mhz,
        "utilisation": found.utilisation,
        **architecture.modelled_area()._asdict(),
        "ideal_network": found.ideal_network,
        "rtl": architecture.verification(),
        "extends": architecture.extends(),
    }


def _curve(config: Config, vertices: int) -> list[Row]:
    unlimited = _estimate(config.replace(processors="unlimited"), vertices)
    fewest = 1 if config.parallel_sets == "auto" else config.parallel_sets
    counts = itertools.takewhile(
        lambda count: count < min(unlimited.built, _MOST_PROCESSORS), (fewest << k for k in itertools.count(1))
    )
    points = [*(_estimate(config.replace(processors=count), vertices) for count in (fewest, *counts)), unlimited]
    # The fewest processors fuse each product with its addition, so their busy cycles are the least work there is.
    work = points[0].ledger.busy_cycles
    return [
        _row(found)
        | {
            "work_bound": work / (architecture_of(found.config).processor_budget or found.built),
            "depth": found.ledger.depth,
        }
        for found in points
    ]


def knee(rows: list[Row]) -> Row:
    """The point of the highest speed-up times efficiency. For cycles of work / P + depth, that is P = work / depth."""
    return min(rows, key=lambda row: row["processors_built"] * row["cycles"] ** 2)


def _knees(curve: list[Row]) -> list[Row]:
    real = knee([row for row in curve[:-1] if not row["ideal_network"]])
    return [real, overall] if (overall := knee(curve))["ideal_network"] else [real]


def _digit_widths(config: Config, vertices: int) -> list[int | str]:
    """The widths that give different processors, widest first."""
    # Where an estimate cannot see what a narrow digit costs, the narrowest would win without merit.
    if config.digit_bits != "auto" or _estimate(config, vertices).one_digit:
        return [config.digit_bits]
    narrower = (1 << k for k in reversed(range((config.word_bits - 1).bit_length())) if 1 << k >= _NARROWEST_DIGIT)
    widths: list[int | str] = ["auto", *narrower]
    by_area: dict[object, int | str] = {}
    for width in widths:
        by_area.setdefault(_area(config.replace(digit_bits=width)), width)
    return list(by_area.values())


def _designs(config: Config, vertices: int) -> Iterator[_Design]:
    """Each design with RTL that fits some device."""
    sets = config.set_count(vertices)
    if config.parallel_sets == "auto":
        # For each number of batches, only the fewest groups that reach it are worth their area.
        group_counts = sorted({-(-sets // batches) for batches in range(1, sets + 1)})
    else:
        group_counts = [architecture_of(config).groups]
    single = config.replace(processors=1, parallel_sets=1)
    for width in _digit_widths(single, vertices):
        work_a_set = _estimate(single.replace(digit_bits=width), vertices).ledger.busy_cycles / sets
        for groups, share in itertools.product(group_counts, _SHARES):
            design = config.replace(processors=groups * share, parallel_sets=groups, digit_bits=width)
            if architecture_of(design).why_no_rtl() is None and (devices := fitting_devices(_area(design))):
                batches = -(-sets // groups)
                yield _Design(batches * work_a_set / share, design, devices)


def _fastest(config: Config, vertices: int) -> Iterator[Row]:
    """Modelling is slow, so designs are tried in the order of their bounds, until none can win."""
    designs = sorted(_designs(config, vertices), key=lambda design: design.least_cycles)
    timed = functools.cache(lambda design: _estimate(design, vertices))
    for device in DEVICES["xcup"]:
        best: Estimate | None = None
        for bound, design, devices in designs:
            if best and bound >= best.cycles:
                break
            if device in devices:
                best = min(
                    filter(None, (best, timed(design))), key=lambda found: (found.cycles, _area(found.config).luts)
                )
        if best:
            yield {"device": device} | _row(best)


def variants_of(config: Config, vertices: int) -> list[Config]:
    """The configuration under each schedule, on a core of just this size."""
    if vertices % 2 or not 2 <= vertices <= MAX_VERTICES:
        raise InputError(f"a trade-off is drawn for an even number of vertices from 2 to {MAX_VERTICES}. Use one.")
    variants = [
        config.replace(schedule=name, max_vertices=vertices, processors="unlimited") for name in schedule_names()
    ]
    for variant in variants:
        check_config(variant)
    if any(architecture_of(variant).why_no_model() for variant in variants):
        raise InputError("this configuration has no model under some of the paper's schedules. Use --config paper.")
    return variants


def explore(variants: list[Config], advance: Callable[[int], None] = lambda _: None) -> Tradeoff:
    """Vary `processors`, and any of `parallel_sets` and `digit_bits` that is `auto`. Each schedule advances by 1."""
    config, vertices = variants[0], variants[0].max_vertices
    curve, knees, fastest = list[Row](), list[Row](), list[Row]()
    for variant in variants:
        rows = _curve(variant, vertices)
        curve += rows
        knees += _knees(rows)
        fastest += _fastest(variant.replace(edges_per_cycle=1), vertices)
        advance(1)
    devices = list(DEVICES["xcup"])
    fastest.sort(key=lambda row: (devices.index(row["device"]), row["cycles"]))
    return Tradeoff(config, vertices, curve, knees, fastest)
