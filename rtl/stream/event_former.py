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
    kept_bits = len(recent) - widest
    top = FLAG_BITS + widest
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
def first_round(clk: In, frame: In[RoundFrame], begun: In, recent: In, known: Out) -> Instances:
    """Keep the bits of a run's first round, which has its sweep bits, and set them above those of the latest rounds.

    Ports: `frame` (in); `begun` (in), it is not the run's first; `recent` (in); `known` (out).
    Latency: 0 from `recent`, and 1 from `frame`. Throughput: one frame a cycle.
    """
    widest = len(known) - len(recent)
    held = bits(widest)

    @always_comb
    def show() -> None:
        known.next = concat(held, recent)

    @always(clk.posedge)
    def remember() -> None:
        if frame.valid and not begun:
            held.next = recent[widest:0]

    return show, remember


@block
def network_choice(
    frame: In[RoundFrame], network: In, events: In, rest: In, chosen: Out, *, number: int, round_bits: int
) -> Instances:
    """If the round takes network `number`, pass on its events under a flag that the frame has the right length.

    Ports: `frame`, `network` and `events` (in); `rest` (in), the choice among the other networks; `chosen` (out).
    Latency: 0. Throughput: continuous.
    """
    words = frame_words(round_bits)
    top = BEAT_BITS * words
    used = FLAG_BITS + round_bits

    @always_comb
    def choose() -> None:
        padding = modbv(0)[top:]
        padding[:] = frame.data[top:0] >> used
        fits = frame.words == words and padding == 0
        if network == number:
            chosen.next = concat(fits, events)
        else:
            chosen.next = rest

    return choose


@block
def round_sequence(
    clk: In, rst: In, frame: In[RoundFrame], loaded: In[Loaded], network: Out, nothing: Out, chosen: In, begun: Out,
    formed: Out[Round], patient: Out,
    *, following: tuple[int, ...], may_end: tuple[int, ...], following_network: tuple[int, ...],
) -> Instances:  # fmt: skip
    """Follow the kinds of a run's rounds, and check each frame. A table frame is answered as a run of one round.

    Ports: `frame` and `loaded` (in); `network` (out), for the events `chosen` (in); `nothing` (out), zeros; `begun`
    (out), the run has had a round; `formed` and `patient` (out).
    Parameters: by kind, the kind and the network of the next round, and whether that may be the last. The last round
    has kind 0 and network 0.
    Latency: 1. Throughput: one frame a cycle.
    """
    nodes = len(formed.nodes)
    fits_at = nodes  # Above its events, `chosen` says whether the frame has the right length.
    spare_flags_at = PATIENT_FLAG + 1
    # A run starts as if a last round had just gone.
    first_kind = following[0]
    first_network = following_network[0]
    may_be_alone = may_end[0]

    # What the next round is if it is not the last, and whether it may be.
    upcoming = bits(width_for(len(following) - 1))
    upcoming_network = like(network)
    can_end = bits(1)
    broken = bit()  # A table frame has interrupted the run.

    @always_comb
    def tell() -> None:
        nothing.next = 0
        network.next = upcoming_network
        if frame.data[LAST_FLAG]:
            network.next = 0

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
        elif chosen[fits_at] and in_turn and frame.data[FLAG_BITS:spare_flags_at] == 0 and not broken:
            formed.fault.next = OK
        if rst or (frame.valid and last):
            upcoming.next = first_kind
            upcoming_network.next = first_network
            can_end.next = may_be_alone
            begun.next = False
            broken.next = False
        elif frame.valid:
            upcoming.next = following[upcoming]
            upcoming_network.next = following_network[upcoming]
            can_end.next = may_end[upcoming]
            begun.next = True

    return tell, step


@structure
def event_former(
    clk: In, rst: In, frame: In[RoundFrame], loaded: In[Loaded], formed: Out[Round], patient: Out, *, former: Former
) -> Instances:
    """Put each frame through the parity network of its kind. Kinds that are wired alike share one.

    Ports: `frame` and `loaded` (in); `formed` (out); `patient` (out), the round may be kept waiting.
    Latency: 1. Throughput: one frame a cycle.
    """
    numbers = {wiring: number for number, wiring in enumerate(dict.fromkeys(former.networks))}
    following_network = tuple(numbers[former.networks[kind]] for kind in former.following)
    network = bits(width_for(len(numbers) - 1))
    begun = bit()
    recent = bits(former.held_at)
    known = bits(former.held_at + former.widest) if former.holds_first_round else recent
    events = [like(formed.nodes) for _ in numbers]
    # A chain of choices, which starts from zeros and passes each network in turn.
    chosen = [bits(len(formed.nodes) + 1) for _ in range(len(numbers) + 1)]
    parts = [
        round_history(clk=clk, frame=frame, recent=recent, widest=former.widest),
        round_sequence(
            clk=clk, rst=rst, frame=frame, loaded=loaded, network=network, nothing=chosen[0], chosen=chosen[-1],
            begun=begun, formed=formed, patient=patient, following=former.following, may_end=former.may_end,
            following_network=following_network,
        ),
    ]  # fmt: skip
    if former.holds_first_round:
        parts.append(first_round(clk=clk, frame=frame, begun=begun, recent=recent, known=known))
    for (round_bits, taps, inverted), number in numbers.items():
        parts += [
            parity_network(source=known, parities=events[number], taps=taps, inverted=inverted),
            network_choice(
                frame=frame, network=network, events=events[number], rest=chosen[number], chosen=chosen[number + 1],
                number=number, round_bits=round_bits,
            ),
        ]  # fmt: skip
    return parts
