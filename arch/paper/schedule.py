"""What a schedule tells the model of the paper's core."""

from abc import ABC, abstractmethod
from typing import ClassVar

from detmatch.arch.architecture import processor_budget_of
from detmatch.arch.area import Memory, Terms
from detmatch.arch.config import Config
from detmatch.arch.estimate import Estimate, Estimator
from detmatch.arch.ledger import Ledger
from detmatch.arch.paper.set_batch import ModelledBatch, group_counts
from detmatch.arch.simulation import Process, SetResult
from detmatch.decoder.graph import PathGraph


def high_bits(config: Config) -> int:
    """Enough for the high-precision weight of any edge light enough to be in a candidate.

    Such an edge weighs under `word_bits / 2` at low precision, and the two scales differ by a factor of at most
    2^(high_precision - low_precision + 1).
    """
    extra_precision = config.high_precision - config.low_precision
    return ((config.word_bits + 1) << extra_precision).bit_length()


def edge_bits(config: Config) -> int:
    """An edge's two weights."""
    return config.word_bits.bit_length() + high_bits(config)


class ScheduleModel(ABC):
    """One schedule at one configuration."""

    #: What `processors = auto` means; None for as many as the schedule can use.
    default_processors: ClassVar[int | None] = None
    #: Whether the cycles depend on the weights. Such an array takes all of a graph's sets as one batch, and selects
    #: among them itself.
    adaptive: ClassVar[bool] = False

    def __init__(self, config: Config) -> None:
        self.config = config

    @property
    def processor_budget(self) -> int | None:
        """The number of processors that the array may use; None for as many as it can."""
        return processor_budget_of(self.config, self.default_processors)

    @property
    def groups(self) -> int:
        """The number of perturbation sets that the array works on at once."""
        config = self.config
        if config.parallel_sets == "auto":
            return self.default_groups()
        return min(config.parallel_sets, config.set_count(config.max_vertices))

    @property
    def most_lanes(self) -> int:
        """The processors that one group can use: by default one for each row of the matrix."""
        return self.config.max_vertices

    @property
    def lanes(self) -> int:
        """The processors of one group."""
        budget = self.processor_budget
        return self.most_lanes if budget is None else min(budget // self.groups, self.most_lanes)

    @abstractmethod
    def default_groups(self) -> int:
        """What `parallel_sets = auto` means."""

    def describe(self) -> str:
        """What one set runs on."""
        return f"{self.lanes} processors"

    def assumptions(self) -> str:
        """For an `adaptive` schedule: what a run with no data takes for granted."""
        raise NotImplementedError

    def estimated_graph(self, vertices: int) -> PathGraph:
        """For an `adaptive` schedule: a graph that takes the cycles of a run with no data, if `early_stop` is off."""
        raise NotImplementedError

    def extends(self) -> str:
        """For a design point with no RTL: the checked ones whose model it continues."""
        return f"the {self.config.schedule} array, which is checked in RTL at smaller sizes with two memory ports"

    @property
    def ideal_network(self) -> bool:
        """Whether the model takes a network for granted that no RTL has."""
        return False

    @abstractmethod
    def why_no_rtl(self) -> str | None:
        """Why the array has no RTL, with the remedy."""

    def why_over(self, word_bits: int, vertices: int, *, single_port: bool = False) -> str | None:
        """For `why_no_rtl`: the refusal of a design past these limits.

        One memory port is refused too, unless the array's RTL has a `single_port` form.
        """
        config = self.config
        if config.word_bits > word_bits or config.max_vertices > vertices:
            return (
                f"the {config.schedule} RTL is limited to {word_bits:,}-bit words and {vertices} vertices. "
                f"Use --set word_bits={min(config.word_bits, word_bits)} "
                f"--set max_vertices={min(config.max_vertices, vertices)}, or less."
            )
        if config.memory_ports != 2 and not single_port:
            return "single-port memories are model-only. Use --set memory_ports=2."
        return None

    @abstractmethod
    def run(self, batch: ModelledBatch) -> Process[list[SetResult]]:
        """Model one batch, from its launch to its checked candidates."""

    @abstractmethod
    def processors_built(self, ledger: Ledger) -> int:
        """The processors in the array, busy or not."""

    @abstractmethod
    def smallest_array(self, fastest: Estimate, deadline: int, estimate: Estimator) -> Estimate:
        """The array of fewest processors that meets a deadline, given that the `fastest` does."""

    def smallest_grid(self, fastest: Estimate, deadline: int, estimate: Estimator, most_lanes: int) -> Estimate:
        """For `smallest_array`: try every grid of groups and lanes that the work allows, and that beats the best."""
        config = fastest.config
        best = fastest
        groups_are_fixed = config.parallel_sets != "auto"
        choices = [type(self)(config).groups] if groups_are_fixed else group_counts(config.set_count(fastest.vertices))

        for lanes in range(most_lanes, 0, -1):
            for groups in choices:
                processors = lanes * groups
                if processors >= best.built:
                    break
                if not groups_are_fixed and processors * deadline < fastest.ledger.work:
                    continue
                tried = estimate(config.replace(processors=processors, parallel_sets=groups))
                if tried.cycles <= deadline:
                    best = tried
                    break
        return best

    @abstractmethod
    def memories(self) -> list[Memory]:
        """What the array stores."""

    @abstractmethod
    def area_terms(self) -> Terms:
        """The array's parts. A part `control` adds to that of the core."""
