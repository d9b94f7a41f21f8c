"""The order of a shot's steps."""

from myhdl import Signal, always, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts, SolverState
from detmatch.rtl.fast.ports import AUGMENT, SearchOutcome, SearchRequest, Shot, Worklist
from detmatch.rtl.shell.codes import NO_CANDIDATE, OK, OVERFLOW, TOO_LARGE, UNMATCHABLE
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit

Phase = enum("LISTENING", "CHOOSING", "AUGMENTING", "LINKING", "CHECKING", "FINDING", "SOLVING")


class Commands(Bundle):
    """Pulses that start the odd set linker, the cluster finder and the cluster solver, and the linker's answer."""

    REVERSED = ("linked",)

    def __init__(self) -> None:
        self.link = bit()
        self.find = bit()
        self.solve = bit()
        self.linked = bit()


@block
def shot_control(
    clk: In, rst: In, shot: In[Shot], quiet: In, drained: In, moving: In, worklist: In[Worklist],
    request: Out[SearchRequest], outcome: In[SearchOutcome], followed: In, commands: Out[Commands],
    cluster: In[ClusterFacts], solver: In[SolverState], done: Out, status: Out, proved: Out, *, max_vertices: int,
) -> Instances:  # fmt: skip
    """Find each loose event's augmenting path, link the odd sets, and solve the cluster of each link with an excess.

    Ports: `shot` and `worklist` (in); `quiet`, `drained` and `moving` (in), what may still change the worklist;
    `request` (out), answered by `outcome` and `followed` (in); `commands` (out), answered by `cluster` and `solver`
    (in); `done`, `status` and `proved` (out).
    Latency: 1 from each answer to the next command, or to the next choice. Throughput: one shot at a time.
    """
    phase = Signal(Phase.LISTENING)

    @always(clk.posedge)
    def control() -> None:
        request.valid.next = False
        request.goal.next = AUGMENT
        request.root.next = worklist.first
        request.target.next = worklist.first
        commands.link.next = False
        commands.find.next = False
        commands.solve.next = False
        done.next = False
        if phase == Phase.LISTENING:
            # Greedy potentials are set while the shot arrives, with no help from here.
            if shot.ready:
                status.next = shot.status
                proved.next = True
                phase.next = Phase.CHOOSING
        elif phase == Phase.CHOOSING:
            # The worklist holds the loose events. It can be trusted only once every change has landed, and a search
            # needs the potentials to stand still. A shot that has failed waits too, so that the engine is silent
            # afterwards.
            if quiet and drained and not moving:
                if status == OK and worklist.any_pending:
                    request.valid.next = True
                    phase.next = Phase.AUGMENTING
                elif status == OK and worklist.any_head:
                    commands.link.next = True
                    phase.next = Phase.LINKING
                else:
                    done.next = True
                    phase.next = Phase.LISTENING
        elif phase == Phase.AUGMENTING:
            # The follower starts by itself when the search finds a path. With none, the event can never be matched.
            if followed:
                phase.next = Phase.CHOOSING
            elif outcome.done and not outcome.best.found:
                status.next = UNMATCHABLE
                phase.next = Phase.CHOOSING
        elif phase == Phase.LINKING:
            # The linker runs all the bids and traces.
            if commands.linked:
                phase.next = Phase.CHECKING
        elif phase == Phase.CHECKING:
            # The only heads left are those of links with an excess. The totals are right once the last pairs have
            # landed.
            if drained and status == OK and worklist.any_head:
                commands.find.next = True
                phase.next = Phase.FINDING
            elif drained:
                done.next = True
                phase.next = Phase.LISTENING
        elif phase == Phase.FINDING:
            # The finder takes its cluster's heads away, so each link is tried once.
            if cluster.done and cluster.stranded:
                status.next = UNMATCHABLE
                phase.next = Phase.CHECKING
            elif cluster.done and cluster.count > max_vertices:
                status.next = TOO_LARGE
                phase.next = Phase.CHECKING
            elif cluster.done:
                commands.solve.next = True
                phase.next = Phase.SOLVING
        elif solver.done:
            # SOLVING. One cluster that keeps an excess leaves the whole shot unproved.
            proved.next = proved and solver.met
            if not solver.has_matching and solver.nonzero:
                status.next = NO_CANDIDATE
            elif not solver.has_matching:
                status.next = OVERFLOW
            phase.next = Phase.CHECKING
        if rst:
            phase.next = Phase.LISTENING
            request.valid.next = False
            commands.link.next = False
            commands.find.next = False
            commands.solve.next = False
            done.next = False

    return control
