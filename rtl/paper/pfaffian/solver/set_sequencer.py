"""The order of a set's passes over its matrix."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block
from detmatch.rtl.lib.ports import Job
from detmatch.rtl.paper.edge_store import EXPONENT_LATENCY
from detmatch.rtl.paper.pfaffian import row_walker
from detmatch.rtl.paper.pfaffian.ports import Traversal
from detmatch.rtl.paper.pfaffian.sizes import SolverSizes
from detmatch.rtl.paper.pfaffian.solver import coefficient_store, digit_lane, edge_judge, sparse_matrix
from detmatch.rtl.paper.pfaffian.solver.ports import LaneShare, PassPurpose
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for

#: From a pass's last step to `due`, besides the countdown: the pulse `finished`, and loading the countdown.
_NOTICE = 2


@block
def set_sequencer(
    clk: In, rst: In, job: In[Job], launch: In, traversal: Out[Traversal], purpose: Out[PassPurpose],
    share: Out[LaneShare], perturbed: Out, isolated: In, potentials: In, room: Out, found: In, fresh: Out, solved: Out,
    *, sizes: SolverSizes,
) -> Instances:  # fmt: skip
    """Scan the exponents, raise the potentials, and then take the vectors from degree 1 to the last, a lane each.

    The word starts as one digit. If the Pfaffian vanishes in it, it is doubled, and the vectors start again. An
    unperturbed pass must give the whole determinant, so it has no potentials and starts with the longest word.

    Ports: `job` and the pulse `launch` (in); `traversal`, `purpose`, `share` and `perturbed` (out); `isolated` (in): a
    row is empty; `potentials` (in), their sum, and `room` (out), what it leaves of the Pfaffian's length; `found` (in):
    the Pfaffian has a set bit; `fresh` (out), a pulse: the vectors start again; `solved` (out), a pulse.
    Latency: 1 from `launch` to the first traversal. Throughput: one set at a time.
    """
    lanes = sizes.grid.lanes
    half_bits = sizes.half_bits
    top_place = sizes.digits - 1
    vertex_bits = sizes.graph.vertex_bits
    size_bits = sizes.graph.size_bits
    place_bits = sizes.place_bits
    doubled_bits = place_bits + 1
    shift_bits = sizes.shift_bits
    # The scan is over once its last exponent has been filed.
    scan_wait = EXPONENT_LATENCY + 1 - _NOTICE
    # A pass may read a vector once the pass before has stored it. Starting it takes a cycle, and then the walker's.
    pass_wait = sizes.sum_latency + digit_lane.STORE_LATENCY - _NOTICE - 1 - row_walker.LATENCY
    # The last step of a share must have reached the judge.
    to_sums = sparse_matrix.LATENCY + 1 + sizes.sum_latency
    drain_wait = to_sums + coefficient_store.LATENCY + edge_judge.FOUND_LATENCY - _NOTICE

    countdown = bits(width_for(drain_wait))
    due = bit()  # The wait after a pass is over.
    last_place = bits(place_bits)  # The word's top digit.
    # The rest follow from the job and the counters, some cycles later. No pass is so short that it would notice.
    pairs = bits(size_bits)
    vectors = like(share.base)
    last_vertex = bits(vertex_bits)
    next_base = bits(sizes.lane_bits + 1)  # The first vector that is in no lane.
    has_pfaffian = bit()  # The last pair's vector has been in a lane.
    has_minors = bit()  # Some lane holds a column of minors.
    last_share = bit()  # The last vector is in a lane.
    ends_share = bit()  # This pass is the last on these vectors.
    first_tested = bits(vertex_bits)  # The columns of minors that the lanes hold.
    last_tested = bits(vertex_bits)
    word_length = bits(place_bits + shift_bits + 1)
    can_grow = bit()  # A longer word could still show a term of the Pfaffian.

    @always(clk.posedge)
    def survey() -> None:
        length = modbv(0)[doubled_bits:]
        perturbed.next = job.wmax != 0
        pairs.next = job.vertices >> 1
        vectors.next = job.vertices + pairs
        last_vertex.next = job.vertices - 1
        next_base.next = share.base + lanes
        share.first_minor.next = pairs - share.base
        has_pfaffian.next = next_base >= pairs
        has_minors.next = next_base > pairs
        last_share.next = next_base >= vectors
        first_tested.next = 0
        if share.base > pairs:
            first_tested.next = share.base - pairs
        if last_share:
            last_tested.next = last_vertex
        else:
            last_tested.next = next_base - pairs - 1

        purpose.opening.next = purpose.degree == 1
        purpose.closing.next = purpose.degree == pairs
        purpose.last_place.next = purpose.place == last_place
        ends_share.next = purpose.testing or (
            purpose.multiplying and purpose.closing and purpose.last_place and not has_minors
        )

        room.next = 0
        if potentials < half_bits:
            room.next = half_bits - potentials
        length[:] = last_place + 1
        word_length.next = concat(length, modbv(0)[shift_bits:])
        can_grow.next = word_length < room

        # The test reads each digit of a minor. A product reads two for each digit but the lowest.
        traversal.last_row.next = last_vertex
        traversal.last_repeat.next = 0
        if purpose.testing:
            traversal.last_row.next = last_tested
            traversal.last_repeat.next = last_place
        elif purpose.place != 0:
            traversal.last_repeat.next = 1

    @always_comb
    def direct() -> None:
        traversal.whole_rows.next = purpose.scanning
        traversal.spaced.next = purpose.raising
        traversal.first_row.next = 0
        if purpose.testing:
            traversal.first_row.next = first_tested

    @always(clk.posedge)
    def time_passes() -> None:
        due.next = countdown == 1 and not rst
        if rst:
            countdown.next = 0
        elif traversal.finished:
            if purpose.scanning:
                countdown.next = scan_wait
            elif ends_share:
                countdown.next = drain_wait
            else:
                countdown.next = pass_wait
        elif countdown != 0:
            countdown.next = countdown - 1

    @always(clk.posedge)
    def advance() -> None:
        doubled = modbv(0)[doubled_bits:]
        doubled[:] = concat(last_place, True)
        traversal.start.next = launch or due
        fresh.next = launch
        solved.next = False
        if launch:
            purpose.scanning.next = True
            purpose.raising.next = False
            purpose.multiplying.next = False
            purpose.testing.next = False
            purpose.degree.next = 1
            purpose.place.next = 0
            share.base.next = 0
            if perturbed:
                last_place.next = 0
            else:
                last_place.next = top_place
        elif due:
            if purpose.scanning:
                # A vertex with no edge leaves no perfect matching, and so no Pfaffian.
                purpose.scanning.next = False
                purpose.raising.next = True
                traversal.start.next = not isolated
                solved.next = isolated
            elif purpose.raising:
                purpose.raising.next = False
                purpose.multiplying.next = True
            elif ends_share:
                purpose.multiplying.next = True
                purpose.testing.next = False
                purpose.degree.next = 1
                purpose.place.next = 0
                if has_pfaffian and not found:
                    # The Pfaffian has vanished, so its minors are of no use.
                    traversal.start.next = can_grow
                    solved.next = not can_grow
                    fresh.next = True
                    share.base.next = 0
                    if doubled < top_place:
                        last_place.next = doubled
                    else:
                        last_place.next = top_place
                else:
                    traversal.start.next = not last_share
                    solved.next = last_share
                    share.base.next = next_base
            elif purpose.last_place:
                purpose.degree.next = purpose.degree + 1
                purpose.place.next = 0
                purpose.multiplying.next = not purpose.closing
                purpose.testing.next = purpose.closing
            else:
                purpose.place.next = purpose.place + 1
        if rst:
            traversal.start.next = False
            purpose.scanning.next = False
            solved.next = False

    return survey, direct, time_passes, advance
