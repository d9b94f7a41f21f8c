"""The order of a shot's steps."""

from myhdl import Signal, always, enum

from detmatch.rtl.blocks import block
from detmatch.rtl.fast.pfaffian.ports import ClusterFacts, SearchState
from detmatch.rtl.fast.ports import GROW, Agenda, Finding, Quest, Shot
from detmatch.rtl.shell.codes import NO_CANDIDATE, OK, OVERFLOW, TOO_LARGE, UNMATCHABLE
from detmatch.rtl.signals import Bundle, In, Instances, Out, bit

Phase = enum("LISTENING", "CHOOSING", "GROWING", "LINKING", "CHECKING", "GATHERING", "SOLVING")


class Commands(Bundle):
    """Pulses that start the cycle linker, the cluster finder and the cluster solver, and the linker's answer."""

    REVERSED = ("linked",)

    def __init__(self) -> None:
        self.link, self.find, self.solve, self.linked = bit(), bit(), bit(), bit()


@block
def shot_control(
    clk: In, rst: In, shot: In[Shot], quiet: In, drained: In, moving: In, agenda: In[Agenda], quest: Out[Quest],
    finding: In[Finding], followed: In, commands: Out[Commands], cluster: In[ClusterFacts], search: In[SearchState],
    done: Out, status: Out, proved: Out, *, max_vertices: int,
) -> Instances:  # fmt: skip
    """Augment each loose event, link the odd cycles, and solve a cluster for each link that missed its bound.

    Ports: `shot` and `agenda` (in); `quiet`, `drained` and `moving` (in), what may still change the agenda; `quest`
    (out), answered by `finding` and `followed` (in); `commands` (out), answered by `cluster` and `search` (in);
    `done`, `status` and `proved` (out).
    Latency: 1 from each answer to the next command, or to the next choice. Throughput: one shot at a time.
    """
    phase = Signal(Phase.LISTENING)

    @always(clk.posedge)
    def control() -> None:
        quest.valid.next = False
        quest.mode.next = GROW
        quest.root.next = agenda.first
        quest.target.next = agenda.first
        commands.link.next = False
        commands.find.next = False
        commands.solve.next = False
        done.next = False
        if phase == Phase.LISTENING:
            if shot.ready:
                status.next = shot.status
                proved.next = True
                phase.next = Phase.CHOOSING
        elif phase == Phase.CHOOSING:
            if quiet and drained and not moving:
                if status == OK and agenda.any_pending:
                    quest.valid.next = True
                    phase.next = Phase.GROWING
                elif status == OK and agenda.any_head:
                    commands.link.next = True
                    phase.next = Phase.LINKING
                else:
                    done.next = True
                    phase.next = Phase.LISTENING
        elif phase == Phase.GROWING:
            if followed:
                phase.next = Phase.CHOOSING
            elif finding.done and not finding.best.found:
                status.next = UNMATCHABLE
                phase.next = Phase.CHOOSING
        elif phase == Phase.LINKING:
            if commands.linked:
                phase.next = Phase.CHECKING
        elif phase == Phase.CHECKING:
            if drained and status == OK and agenda.any_head:
                commands.find.next = True
                phase.next = Phase.GATHERING
            elif drained:
                done.next = True
                phase.next = Phase.LISTENING
        elif phase == Phase.GATHERING:
            if cluster.done and cluster.stranded:
                status.next = UNMATCHABLE
                phase.next = Phase.CHECKING
            elif cluster.done and cluster.count > max_vertices:
                status.next = TOO_LARGE
                phase.next = Phase.CHECKING
            elif cluster.done:
                commands.solve.next = True
                phase.next = Phase.SOLVING
        elif search.done:
            proved.next = proved and search.met
            if not search.have and search.nonzero:
                status.next = NO_CANDIDATE
            elif not search.have:
                status.next = OVERFLOW
            phase.next = Phase.CHECKING
        if rst:
            phase.next = Phase.LISTENING
            quest.valid.next = False
            commands.link.next = False
            commands.find.next = False
            commands.solve.next = False
            done.next = False

    return control
