"""The engine: from filed events and a table of their paths to a matching."""

from detmatch.arch.config import MAX_BIDS, MAX_NARROWING
from detmatch.rtl.blocks import structure
from detmatch.rtl.fast.events.cost_adder import cost_adder
from detmatch.rtl.fast.events.event_file import event_file
from detmatch.rtl.fast.events.event_flags import event_flags
from detmatch.rtl.fast.events.path_cost import path_cost
from detmatch.rtl.fast.pfaffian.cluster_solver import cluster_solver
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts, SearchState
from detmatch.rtl.fast.pfaffian.sizes import PfaffianSizes
from detmatch.rtl.fast.ports import (
    Agenda,
    Answer,
    Choice,
    Conclusion,
    CostSum,
    CycleRead,
    Finding,
    FlagChange,
    FlagRead,
    MateRead,
    Partnering,
    Probe,
    Quest,
    Shot,
    StepRead,
)
from detmatch.rtl.fast.potentials.neighbour_walk import neighbour_walk
from detmatch.rtl.fast.potentials.potential_file import potential_file
from detmatch.rtl.fast.shot_control import Commands, shot_control
from detmatch.rtl.fast.sizes import EventSizes
from detmatch.rtl.fast.walks.cluster_finder import cluster_finder
from detmatch.rtl.fast.walks.cycle_file import cycle_file
from detmatch.rtl.fast.walks.cycle_linker import cycle_linker
from detmatch.rtl.fast.walks.ports import CycleWrites, SearchBounds
from detmatch.rtl.fast.walks.walk_follower import walk_follower
from detmatch.rtl.fast.walks.walk_search import walk_search
from detmatch.rtl.lib.first_valid import first_valid
from detmatch.rtl.lib.lut_ram import lut_ram
from detmatch.rtl.lib.ports import Write
from detmatch.rtl.shell.ports import Lookup
from detmatch.rtl.signals import In, Instances, Out, bit, bits, like


@structure
def engine(
    clk: In, rst: In, seed: In, opened: In, spans: In[Write], shot: In[Shot], lookup: Out[Lookup], entry: In,
    partnering: Out[Partnering], conclusion: Out[Conclusion], *, sizes: EventSizes, pfaffian: PfaffianSizes,
) -> Instances:  # fmt: skip
    """Match a shot's events by potentials and alternating walks, and by Pfaffians where those prove nothing.

    Ports: `seed` (in); `opened` (in), a pulse that forgets the last shot, at least two cycles before `shot.ready`;
    `spans` (in), a write for each event in turn, of the number of earlier ones within its reach; `shot` (in);
    `lookup` (out) and, `sizes.table_latency` later, `entry` (in); `partnering` (out), every change to the matching;
    `conclusion` (out).
    Latency: depends on the shot; 2 from `shot.ready` if greedy potentials have settled it.
    Throughput: one shot at a time.
    """
    slot_bits, cap = sizes.slot_bits, sizes.first_potential
    probe, reading, answer, probes = Probe(sizes), Probe(sizes), Answer(sizes), [Probe(sizes) for _ in range(6)]
    for_rows, for_neighbours, for_walks, for_sums, for_edges, for_pairs = probes
    change, changes = FlagChange(sizes), [FlagChange(sizes) for _ in range(4)]
    by_matching, by_flooding, by_linking, by_finding = changes
    quest, quests = Quest(sizes), [Quest(sizes) for _ in range(3)]
    mates, cycles = [MateRead(sizes) for _ in range(3)], [CycleRead(sizes) for _ in range(3)]
    steps, flags, agenda = [StepRead(sizes) for _ in range(2)], FlagRead(sizes), Agenda(sizes)
    chosen, choice, finding, costs = Partnering(sizes), Choice(sizes), Finding(sizes), CostSum(sizes)
    span, writes, commands = SearchBounds(sizes), CycleWrites(sizes, MAX_BIDS), Commands()
    span.events = shot.events
    members, cluster, search = Write(1 << pfaffian.vertex_bits, slot_bits), ClusterFacts(sizes), SearchState(sizes)
    y_i, y_j, walked = (bits(sizes.cost_bits) for _ in range(3))
    newest, neighbours, partner = (bits(slot_bits) for _ in range(3))
    quiet, drained, moving, followed, is_loose, is_pending = (bit() for _ in range(6))
    bids, excess = like(writes.bids), like(writes.excess)

    return [
        first_valid(sources=probes, chosen=probe),
        path_cost(
            clk=clk, rst=rst, probe=probe, lookup=lookup, entry=entry, reading=reading, y_i=y_i, y_j=y_j,
            walked=walked, answer=answer, drained=drained, cap=cap, table_latency=sizes.table_latency,
        ),
        event_file(
            clk=clk, rst=rst, opened=opened, chosen=chosen, answer=answer, head=finding.best.outer, mates=mates,
            slot=flags.slot, partner=partner, partnering=partnering, change=by_matching, weight=conclusion.weight,
            flips=conclusion.flips,
        ),
        first_valid(sources=changes, chosen=change),
        event_flags(
            clk=clk, rst=rst, opened=opened, choice=choice, change=change, chooser=answer.i, is_loose=is_loose,
            judged=cycles[2].head, is_pending=is_pending, flags=flags, agenda=agenda, slots=sizes.events,
        ),
        cost_adder(clk=clk, clear=quest.valid, answer=answer, costs=costs),

        lut_ram(clk=clk, write=spans, address=newest, data=neighbours),
        neighbour_walk(
            clk=clk, rst=rst, opened=opened, filed=spans.enable, slot=newest, span=neighbours, probe=for_neighbours,
            quiet=quiet, answer_latency=sizes.answer_latency,
        ),
        potential_file(
            clk=clk, rst=rst, reading=reading, y_i=y_i, y_j=y_j, answer=answer, is_loose=is_loose, chosen=chosen,
            choice=choice, finding=finding, step=steps[0], moving=moving, cap=cap,
        ),

        first_valid(sources=quests, chosen=quest),
        walk_search(
            clk=clk, rst=rst, quest=quest, span=span, probe=for_rows, walked=walked, reading=reading, answer=answer,
            mates=mates[:2], cycles=cycles[2], is_pending=is_pending, change=by_flooding, finding=finding, steps=steps,
            sizes=sizes,
        ),
        walk_follower(
            clk=clk, rst=rst, opened=opened, finding=finding, step=steps[1], ring=mates[2], probe=for_walks,
            followed=followed, slots=sizes.events,
        ),
        cycle_file(clk=clk, writes=writes, cycles=cycles, bids=bids, excess=excess),
        cycle_linker(
            clk=clk, rst=rst, opened=opened, start=commands.link, agenda=agenda, cycles=cycles[0], bids=bids,
            quest=quests[1], finding=finding, followed=followed, drained=drained, costs=costs, writes=writes,
            change=by_linking, widest=span.widest, done=commands.linked, max_bids=MAX_BIDS,
        ),
        cluster_finder(
            clk=clk, rst=rst, start=commands.find, events=shot.events, agenda=agenda, cycles=cycles[1], excess=excess,
            flags=flags, partner=partner, quest=quests[2], limit=span.limit, flooded=finding.done, change=by_finding,
            probe=for_sums, drained=drained, costs=costs, members=members, cluster=cluster,
            max_vertices=pfaffian.max_vertices, max_narrowing=MAX_NARROWING,
        ),
        cluster_solver(
            clk=clk, rst=rst, seed=seed, members=members, cluster=cluster, command=commands.solve, probe=for_edges,
            cost=answer.cost, search=search, matched=for_pairs, sizes=pfaffian, answer_latency=sizes.answer_latency,
        ),

        shot_control(
            clk=clk, rst=rst, shot=shot, quiet=quiet, drained=drained, moving=moving, agenda=agenda, quest=quests[0],
            finding=finding, followed=followed, commands=commands, cluster=cluster, search=search,
            done=conclusion.done, status=conclusion.status, proved=conclusion.proved,
            max_vertices=pfaffian.max_vertices,
        ),
    ]  # fmt: skip
