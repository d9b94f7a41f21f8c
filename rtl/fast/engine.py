"""The engine: from filed events and a table of their paths to a matching."""

from detmatch.arch.config import MAX_BIDS, MAX_NARROWING
from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.events.cost_adder import cost_adder
from detmatch.rtl.fast.events.event_file import event_file
from detmatch.rtl.fast.events.event_flags import event_flags
from detmatch.rtl.fast.events.path_cost import path_cost
from detmatch.rtl.fast.pfaffian.cluster_solver import cluster_solver
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts, SolverState
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import (
    Answer,
    Choice,
    Conclusion,
    CostSum,
    FlagChange,
    FlagRead,
    MateRead,
    OddSetRead,
    Partnering,
    Probe,
    SearchOutcome,
    SearchRequest,
    Shot,
    StepRead,
    Worklist,
)
from detmatch.rtl.fast.potentials.neighbour_prober import neighbour_prober
from detmatch.rtl.fast.potentials.potential_file import potential_file
from detmatch.rtl.fast.shot_control import Commands, shot_control
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.fast.walks.cluster_finder import cluster_finder
from detmatch.rtl.fast.walks.excess_keeper import excess_keeper
from detmatch.rtl.fast.walks.odd_set_file import odd_set_file
from detmatch.rtl.fast.walks.odd_set_linker import odd_set_linker
from detmatch.rtl.fast.walks.ports import OddSetWrites, SearchBounds
from detmatch.rtl.fast.walks.walk_follower import walk_follower
from detmatch.rtl.fast.walks.walk_search import walk_search
from detmatch.rtl.lib.first_valid import first_valid
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like, tied_low


@structure
def engine(
    clk: In, rst: In, seed: In, opened: In, spans: In[Write], shot: In[Shot], lookup: Out[Lookup], entry: In,
    partnering: Out[Partnering], conclusion: Out[Conclusion], *, sizes: EventSizes,
    pfaffian: PfaffianSizes | None,
) -> Instances:  # fmt: skip
    """Match a shot's events by potentials and alternating walks, and by Pfaffians where those prove nothing.

    Ports: `seed` (in); `opened` (in), a pulse that forgets the last shot, at least two cycles before `shot.ready`;
    `spans` (in), a write for each event in turn, of the number of earlier ones within its reach; `shot` (in);
    `lookup` (out) and, `sizes.table_latency` later, `entry` (in); `partnering` (out), every change to the matching;
    `conclusion` (out).
    Parameters: `pfaffian`, or None for an engine with no array, which keeps the matching of its walks.
    Latency: depends on the shot; 2 from `shot.ready` if greedy potentials have settled it.
    Throughput: one shot at a time.
    """
    slot_bits = sizes.slot_bits
    cap = sizes.first_potential

    # The table has one port. Six blocks take turns at it, and never two at once.
    row_probe = Probe(sizes)
    neighbour_probe = Probe(sizes)
    walk_probe = Probe(sizes)
    sum_probe = Probe(sizes)
    edge_probe = Probe(sizes)
    pair_probe = Probe(sizes)
    probe = Probe(sizes)
    reading = Probe(sizes)  # A probe on its way, in time for the memories to be read before its answer.
    potential_i = bits(sizes.cost_bits)
    potential_j = bits(sizes.cost_bits)
    walked = bits(sizes.cost_bits)  # The length of the walk that a row goes on from.
    answer = Answer(sizes)
    costs = CostSum(sizes)
    drained = bit()  # No probe that changes anything is still on its way.

    # Each event's flags, and who changes them.
    match_change = FlagChange(sizes)
    flood_change = FlagChange(sizes)
    linker_change = FlagChange(sizes)
    finder_change = FlagChange(sizes)
    change = FlagChange(sizes)
    worklist = Worklist(sizes)
    is_loose = bit()  # Of the event `answer.i`.
    is_pending = bit()  # Of the event or odd set that the search is classifying.

    # Greedy potentials.
    newest = bits(slot_bits)  # The event whose neighbours are being probed.
    neighbours = bits(slot_bits)  # How many earlier events are within its reach.
    chosen = Partnering(sizes)
    choice = Choice(sizes)
    quiet = bit()  # Every event so far has its greedy potential.

    # The one search, who asks for it, and what follows it.
    augment_request = SearchRequest(sizes)
    linker_request = SearchRequest(sizes)
    flood_request = SearchRequest(sizes)
    request = SearchRequest(sizes)
    bounds = SearchBounds(sizes)
    bounds.events = shot.events
    outcome = SearchOutcome(sizes)
    moving = bit()  # The potentials are being moved.
    followed = bit()  # A pulse: the best walk has been followed.

    # Read ports, each named for its reader.
    stepper_mate = MateRead(sizes)
    classifier_mate = MateRead(sizes)
    follower_mate = MateRead(sizes)
    mover_step = StepRead(sizes)
    follower_step = StepRead(sizes)
    linker_odd_set = OddSetRead(sizes)
    finder_odd_set = OddSetRead(sizes)
    classifier_odd_set = OddSetRead(sizes)
    finder_flags = FlagRead(sizes)
    finder_partner = bits(slot_bits)

    # Odd sets and clusters.
    writes = OddSetWrites(sizes, MAX_BIDS)
    bids = like(writes.bids)  # Of `linker_odd_set`.
    excess = like(writes.excess)  # Of `finder_odd_set`.
    commands = Commands()
    members = Write(1 << (pfaffian.vertex_bits if pfaffian else 1), slot_bits)
    cluster = ClusterFacts(sizes)
    solver = SolverState(sizes)

    probes = [row_probe, neighbour_probe, walk_probe]
    changes = [match_change, flood_change, linker_change]
    requests = [augment_request, linker_request]
    if pfaffian:
        probes += [sum_probe, edge_probe, pair_probe]
        changes.append(finder_change)
        requests.append(flood_request)
        # The control sees the worklist, and gives the conclusion, with nothing in between.
        shown = worklist
        control_status = conclusion.status
        control_proved = conclusion.proved
        finish = [
            cluster_finder(
                clk=clk, rst=rst, start=commands.find, events=shot.events, worklist=worklist, odd_set=finder_odd_set,
                excess=excess, flags=finder_flags, partner=finder_partner, request=flood_request, limit=bounds.limit,
                flooded=outcome.done, change=finder_change, probe=sum_probe, drained=drained, costs=costs,
                members=members, cluster=cluster, max_vertices=pfaffian.max_vertices, max_narrowing=MAX_NARROWING,
            ),
            cluster_solver(
                clk=clk, rst=rst, seed=seed, members=members, cluster=cluster, command=commands.solve,
                probe=edge_probe, cost=answer.cost, solver=solver, matched=pair_probe, sizes=pfaffian,
                answer_latency=sizes.answer_latency,
            ),
        ]  # fmt: skip
    else:
        # What the finder and the solver would drive is constant, so synthesis removes the logic that serves them.
        cluster = tied_low(cluster)
        solver = tied_low(solver)
        bounds.limit = tied_low(bounds.limit)
        finder_flags.slot = tied_low(finder_flags.slot)
        finder_odd_set.head = tied_low(finder_odd_set.head)
        shown = like(worklist)
        control_status = like(conclusion.status)
        control_proved = like(conclusion.proved)  # Nothing reads it, as only a solver could make it fall.
        finish = [
            excess_keeper(
                clk=clk, rst=rst, opened=opened, linked=commands.linked, writes=writes, worklist=worklist, shown=shown,
                control_status=control_status, status=conclusion.status, proved=conclusion.proved,
            ),
        ]  # fmt: skip

    return [
        first_valid(sources=probes, chosen=probe),
        path_cost(
            clk=clk, rst=rst, probe=probe, lookup=lookup, entry=entry, reading=reading, potential_i=potential_i,
            potential_j=potential_j, walked=walked, answer=answer, drained=drained, cap=cap,
            table_latency=sizes.table_latency,
        ),
        event_file(
            clk=clk, rst=rst, opened=opened, chosen=chosen, answer=answer, head=outcome.best.outer,
            mates=[stepper_mate, classifier_mate, follower_mate], slot=finder_flags.slot, partner=finder_partner,
            partnering=partnering, change=match_change, weight=conclusion.weight, flips=conclusion.flips,
        ),
        first_valid(sources=changes, chosen=change),
        event_flags(
            clk=clk, rst=rst, opened=opened, choice=choice, change=change, chooser=answer.i, is_loose=is_loose,
            classified=classifier_odd_set.head, is_pending=is_pending, flags=finder_flags, worklist=worklist,
            slots=sizes.events,
        ),
        cost_adder(clk=clk, clear=request.valid, answer=answer, costs=costs),

        lut_ram(clk=clk, write=spans, address=newest, data=neighbours),
        neighbour_prober(
            clk=clk, rst=rst, opened=opened, filed=spans.enable, slot=newest, span=neighbours, probe=neighbour_probe,
            quiet=quiet, answer_latency=sizes.answer_latency,
        ),
        potential_file(
            clk=clk, rst=rst, reading=reading, potential_i=potential_i, potential_j=potential_j, answer=answer,
            is_loose=is_loose, chosen=chosen, choice=choice, outcome=outcome, step=mover_step, moving=moving, cap=cap,
        ),

        first_valid(sources=requests, chosen=request),
        walk_search(
            clk=clk, rst=rst, request=request, bounds=bounds, probe=row_probe, walked=walked, reading=reading,
            answer=answer, stepper_mate=stepper_mate, classifier_mate=classifier_mate, odd_set=classifier_odd_set,
            is_pending=is_pending, change=flood_change, outcome=outcome, steps=[mover_step, follower_step], sizes=sizes,
        ),
        walk_follower(
            clk=clk, rst=rst, opened=opened, outcome=outcome, step=follower_step, around=follower_mate,
            probe=walk_probe, followed=followed, slots=sizes.events,
        ),
        odd_set_file(
            clk=clk, writes=writes, for_linker=linker_odd_set, for_finder=finder_odd_set,
            for_classifier=classifier_odd_set, bids=bids, excess=excess,
        ),
        odd_set_linker(
            clk=clk, rst=rst, opened=opened, start=commands.link, worklist=worklist, odd_set=linker_odd_set, bids=bids,
            request=linker_request, outcome=outcome, followed=followed, drained=drained, costs=costs, writes=writes,
            change=linker_change, largest_dual=bounds.largest_dual, done=commands.linked, max_bids=MAX_BIDS,
        ),
        *finish,

        shot_control(
            clk=clk, rst=rst, shot=shot, quiet=quiet, drained=drained, moving=moving, worklist=shown,
            request=augment_request, outcome=outcome, followed=followed, commands=commands, cluster=cluster,
            solver=solver, done=conclusion.done, status=control_status, proved=control_proved,
            max_vertices=pfaffian.max_vertices if pfaffian else 0,
        ),
    ]  # fmt: skip
