"""The bundles that the solvers, the prover and the selector share."""

from detmatch.rtl.paper.ports import Candidate
from detmatch.rtl.paper.sizes import GraphSizes
from detmatch.rtl.signals import Bundle, bit, bits


class Traversal(Bundle):
    """An order to a `row_walker`, which `start` pulses. `finished` pulses in the cycle after the last step.

    It covers the rows from `first_row` to `last_row`, and gives each entry the steps 0 to `last_repeat`. With
    `whole_rows` every column is an entry. With `spaced` a row waits for the potential of the row before.
    """

    REVERSED = ("finished",)

    def __init__(self, vertex_bits: int, repeat_bits: int) -> None:
        self.start = bit()
        self.finished = bit()
        self.whole_rows = bit()
        self.spaced = bit()
        self.first_row = bits(vertex_bits)
        self.last_row = bits(vertex_bits)
        self.last_repeat = bits(repeat_bits)


class RowCursor(Bundle):
    """Step `repeat` of entry `index` of a row. Each flag says that its counter has reached its end."""

    def __init__(self, vertex_bits: int, repeat_bits: int) -> None:
        self.valid = bit()
        self.row = bits(vertex_bits)
        self.index = bits(vertex_bits)
        self.repeat = bits(repeat_bits)
        self.last_row = bit()
        self.last_entry = bit()
        self.last_repeat = bit()


class WeighedEntry(Bundle):
    """An entry of the matrix for a `potential_finder`. It has a `weight` only if its edge is `present`.

    A `valid` entry counts towards its row's potential, in the first pass unless it is `raising`. `last` ends the row.
    """

    def __init__(self, vertex_bits: int, weight_bits: int) -> None:
        self.valid = bit()
        self.raising = bit()
        self.last = bit()
        self.present = bit()
        self.row = bits(vertex_bits)
        self.column = bits(vertex_bits)
        self.weight = bits(weight_bits)


class SetReport(Bundle):
    """A solver's candidate. It is `valid` once the set is solved and its turn has come."""

    def __init__(self, sizes: GraphSizes) -> None:
        self.valid = bit()
        self.candidate = Candidate(sizes)


class Rota(Bundle):
    """The selector's orders to the solvers.

    `halt` holds them idle. `turn` names the one whose set is the lowest, and `taken` pulses once a report is read.
    """

    def __init__(self, sizes: GraphSizes) -> None:
        self.halt = bit()
        self.turn = bits(sizes.set_bits)
        self.taken = bit()


class PfaffianDigit(Bundle):
    """The Pfaffian, a digit at each pulse `valid`, lowest first."""

    def __init__(self, digit_bits: int) -> None:
        self.valid = bit()
        self.value = bits(digit_bits)
