"""The page that explains one shot."""

import collections
from collections.abc import Sequence

from detmatch.arch.config import Config
from detmatch.registry.cores import architecture_of
from detmatch.reports.drawing.page import Page
from detmatch.reports.drawing.timeline import CAUSES_IN_WORDS, timeline_figure
from detmatch.reports.explain.measure import ShotStory
from detmatch.reports.explain.picture import answer_in_words, shot_figure
from detmatch.software.tally import remedies


def shot_facts(story: ShotStory, config: Config) -> list[tuple[str, str]]:
    solution, dropped, truth = story.solution, len(story.fired) - len(story.kept), story.true_flips
    keys_to_raise = remedies([str(solution.status)], architecture_of(config), on_core=bool(story.run))
    status = ". ".join([str(solution.status), *keys_to_raise])
    rows = [
        ("Events", f"{len(story.fired):,}" + (f", of which {dropped:,} are dropped" if dropped else "")),
        ("Status", status + (", proved optimal" if solution.proved else "")),
        ("Truth", "not known" if truth is None else answer_in_words(truth, None)),
        ("detmatch", answer_in_words(None if solution.status else story.prediction, truth)),
        ("PyMatching, plain" if config.correlated else "PyMatching", answer_in_words(story.their_prediction, truth)),
    ]
    if solution.weight is not None and story.least_weight is not None:
        rows.append(("Weight", f"{solution.weight:,}; PyMatching's on the same weights is {story.least_weight:,}"))
    if found := collections.Counter(mark.name for mark in story.marks):
        rows.append(("On the way", "; ".join(f"{name}: {count}" for name, count in found.items())))
    if story.run:
        phases = collections.Counter({name: sum(c.values()) for name, c in story.run.ledger.by_phase().items()})
        longest = "".join(f", {spent:,} in {phase}" for phase, spent in phases.most_common(3))
        rows.append(("Cycles", f"{story.run.cycles:,} (modelled){longest}"))
    return rows


def _name(detector: int) -> str:
    return "boundary" if detector < 0 else f"D{detector}"


def shot_files(
    story: ShotStory, config: Config, title: str, differences: Sequence[Sequence[str]] = ()
) -> dict[str, str]:
    """`differences` are those of a mismatch, between the reference, the model and the RTL."""
    page, files = Page(title), {}
    page.facts(shot_facts(story, config))
    if differences:
        page.section("The mismatch", "The pictures show the reference's matching and the model's cycles.")
        page.table(["", "reference", "model", "RTL"], differences)
    if picture := shot_figure(story):
        files["shot.svg"] = picture
        page.section("Events and corrections")
        page.figure(
            picture,
            "Each matched pair is joined by a shortest path of errors. Equally short paths, or equally light "
            "matchings, can make the two sides differ. An event is dropped if it cannot change the prediction.",
        )
    if story.run and (spans := story.run.ledger.timeline):
        files["timeline.svg"] = timeline_figure(spans, story.run.cycles)
        page.section("Timeline through the core")
        page.figure(files["timeline.svg"], "Modelled cycles by phase, below the busy processors if there are any.")
        page.note(CAUSES_IN_WORDS)
    matching = ", ".join(f"{_name(a)} to {_name(b)}" for a, b in story.pairs)
    marks = [(mark.name, " ".join(map(_name, mark.events))) for mark in story.marks]
    page.section("By detector")
    page.facts([("matching", matching or "none"), *marks])
    return files | {"index.html": page.html()}
