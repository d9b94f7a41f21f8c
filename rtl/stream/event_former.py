"""Forms a round's events from its frame, be that detection events or raw measurements."""

from myhdl import always, always_comb, concat, modbv

from detmatch.rtl.blocks import block, structure
from detmatch.rtl.shell.codes import BAD_FRAME, BEAT_BITS, OK, TABLES_LOADED
from detmatch.rtl.shell.ports import Loaded
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, width_for
from detmatch.rtl.stream.parity_network import parity_network
from detmatch.rtl.stream.ports import Round, RoundFrame
from detmatch.rtl.stream.sizes import FLAG_BITS, LAST_FLAG, PATIENT_FLAG, Former, frame_words


@block
def round_history(clk: In, frame: In[RoundFrame], recent: Out, *, widest: int) -> Instances:
    """Set the bits of the frame in hand below those of the rounds before it.

    Ports: `frame` (in); `recent` (out), two rounds or more of `widest` bits.
    Latency: 0. Throughput: one frame a cycle.
    """
    kept_bits, top = len(recent) - widest, FLAG_BITS + widest
    earlier = bits(kept_bits)

    @always_comb
    def show() -> None:
        recent.next = concat(earlier, frame.data[top:FLAG_BITS])

    @always(clk.posedge)
    def remember() -> None:
        if frame.valid:
            earlier.next = recent[kept_bits:0]

    return show, remember


@block
def kind_choice(
    frame: In[RoundFrame], kind: In, events: In, rest: In, chosen: Out, *, number: int, round_bits: int
) -> Instances:
    """If the round is of kind `number`, pass on its events under a flag that the frame has the right length.

    Ports: `frame`, `kind` and `events` (in); `rest` (in), the choice among the other kinds; `chosen` (out).
    Latency: 0. Throughput: continuous.
    """
    words = frame_words(round_bits)
    top, used = BEAT_BITS * words, FLAG_BITS + round_bits

    @always_comb
    def choose() -> None:
        padding = modbv(0)[top:]
        padding[:] = frame.data[top:0] >> used
        fits = frame.words == words and padding == 0
        if kind == number:
            chosen.next = concat(fits, events)
        else:
            chosen.next = rest

    return choose


@block
def round_sequence(
    clk: In, rst: In, frame: In[RoundFrame], loaded: In[Loaded], kind: Out, nothing: Out, chosen: In,
    formed: Out[Round], patient: Out, *, following: tuple[int, ...], may_end: tuple[int, ...],
) -> Instances:  # fmt: skip
    """Follow the kinds of a run's rounds, and check each frame. A table frame is answered as a run of one round.

    Ports: `frame` and `loaded` (in); `kind` (out), for the events `chosen` (in); `nothing` (out), zeros; `formed` and
    `patient` (out).
    Latency: 1. Throughput: one frame a cycle.
    """
    nodes, first_kind, may_be_alone = len(formed.nodes), following[0], may_end[0]
    upcoming, can_end, begun, broken = like(kind), bits(1), bit(), bit()

    @always_comb
    def tell() -> None:
        nothing.next = 0
        kind.next = upcoming
        if frame.data[LAST_FLAG]:
            kind.next = 0

    @always(clk.posedge)
    def step() -> None:
        last = bool(frame.data[LAST_FLAG])
        in_turn = (last and can_end == 1) or (not last and upcoming != 0)
        formed.valid.next = (frame.valid or loaded.finished) and not rst
        formed.last.next = last or loaded.finished
        formed.nodes.next = chosen[nodes:0]
        formed.stamp.next = frame.stamp
        patient.next = frame.data[PATIENT_FLAG]
        formed.fault.next = BAD_FRAME
        if loaded.finished:
            broken.next = begun
            if loaded.whole:
                formed.fault.next = TABLES_LOADED
        elif chosen[nodes] and in_turn and frame.data[FLAG_BITS:2] == 0 and not broken:
            formed.fault.next = OK
        if rst or (frame.valid and last):
            upcoming.next = first_kind
            can_end.next = may_be_alone
            begun.next = False
            broken.next = False
        elif frame.valid:
            upcoming.next = following[upcoming]
            can_end.next = may_end[upcoming]
            begun.next = True

    return tell, step


@structure
def event_former(
    clk: In, rst: In, frame: In[RoundFrame], loaded: In[Loaded], formed: Out[Round], patient: Out, *, former: Former
) -> Instances:
    """Put each frame through the parity network of its kind.

    Ports: `frame` and `loaded` (in); `formed` (out); `patient` (out), the round may be kept waiting.
    Latency: 1. Throughput: one frame a cycle.
    """
    recent, kind = bits(max(2, former.depth) * former.widest), bits(width_for(len(former.networks) - 1))
    events = [like(formed.nodes) for _ in former.networks]
    chosen = [bits(len(formed.nodes) + 1) for _ in range(len(events) + 1)]
    parts = [
        round_history(clk=clk, frame=frame, recent=recent, widest=former.widest),
        round_sequence(
            clk=clk, rst=rst, frame=frame, loaded=loaded, kind=kind, nothing=chosen[0], chosen=chosen[-1],
            formed=formed, patient=patient, following=former.following, may_end=former.may_end,
        ),
    ]  # fmt: skip
    for k, (round_bits, taps, inverted) in enumerate(former.networks):
        parts += [
            parity_network(source=recent, parities=events[k], taps=taps, inverted=inverted),
            kind_choice(
                frame=frame, kind=kind, events=events[k], rest=chosen[k], chosen=chosen[k + 1], number=k,
                round_bits=round_bits,
            ),
        ]  # fmt: skip
    return parts
