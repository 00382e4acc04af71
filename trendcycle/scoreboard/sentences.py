"""Who wins where, and what the true cycle means, in words."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

from trendcycle.compose.study import FEWEST_SCORED_DATES
from trendcycle.report.names import process_name
from trendcycle.report.records import estimate_cell, value_label
from trendcycle.report.text_layout import number
from trendcycle.report.words import joined, periods
from trendcycle.scoreboard.places import MOST_NAMED, Place, can_be_named, where
from trendcycle.scoreboard.scores import (
    Score,
    ScoreContest,
    free_values,
    groups,
    held_values,
    setting_label,
)
from trendcycle.scoreboard.tables import board_title, loss_name
from trendcycle.store.study_folder import StudyFolder

_MOST_WINNERS = 4


def winners(contests: Sequence[ScoreContest]) -> list[str]:
    """A sentence or two for each definition of the cycle."""

    def name(score: Score) -> str:
        return score.name

    def place(score: Score) -> Place:
        return Place(process_name(score.record), score.conditions)

    sentences = []
    for board in _decided(contests):
        best, second = board[0].ranked[:2]
        (first, found), *others = _wins(board, name, place)
        if not board[1:]:
            found = f"on {best.case}: {_figure(best)}, against {_figure(second)} for {second.name}"
        claims = [f"{first} has the lowest {loss_name(board)} {found}", *map(" ".join, others)]
        claim = f"{board_title(best.record)}, {'; '.join(claims)}."
        sentences.append(f"{claim} {_doubts(board, name, place)}".strip())
    return sentences


def best_values(contests: Sequence[ScoreContest]) -> list[str]:
    """For each definition of the cycle and each swept filter."""

    def name(score: Score) -> str:
        return setting_label(free_values(score), " ")

    def place(score: Score) -> Place:
        dgp = process_name(score.record)
        return Place(dgp if score.setting else f"{dgp} ({score.name})", held_values(score))

    sentences = []
    for board in _decided(contests):
        for own in groups(board, lambda c: c.entrants[0].label if c.entrants[0].setting else ""):
            first = own[0].entrants[0]
            lowest = f"{first.name} does best" if first.setting else f"{loss_name(own)} is lowest"
            claims = "; ".join(f"with {value} {found}" for value, found in _wins(own, name, place))
            best = [contest.ranked[0] for contest in own]
            is_unanimous = len(groups(best, name)) == 1 and len({s.label for s in best}) > 1
            if is_unanimous and len({score.record["dgp"] for score in best}) == 1:
                claims = f"with {name(best[0])} for every filter"
            remarks = [_doubts(own, name, place), _at_the_edge(own)]
            claim = f"{board_title(first.record)}, {lowest} {claims}."
            sentences.append(" ".join(filter(None, (claim, *remarks))))
    return sentences


def only_filter(contests: Sequence[ScoreContest]) -> list[str]:
    """Where there is no rival, the error itself is the answer."""
    sentences = []
    for board in groups((c for c in contests if len(c.ranked) == 1), lambda c: c.entrants[0].board):
        scores = [contest.ranked[0] for contest in board]
        figures = joined([f"{_figure(score)} on {score.case}" for score in scores])
        claim = f"the {loss_name(board)} of {joined(list({s.name: 0 for s in scores}))} is"
        sentences.append(f"{board_title(scores[0].record)}, {claim} {figures}.")
    return sentences


def common_dates(scores: Sequence[Score]) -> list[str]:
    """Say which dates the scores cover, if any differs from its value in the summary."""
    moved = (score for score in scores if score.record["case"] != score.record["summary_case"])
    ends: list[Any] = list(dict.fromkeys(score.dates for score in moved))
    claim = "Filters are compared on the dates that all of them cover"
    if len(ends) != 1:
        return [f"{claim}."] if ends else []
    left_out = [f"the {end} {n}" for end, n in zip(("first", "last"), ends[0], strict=True) if n]
    return [f"{claim}, which leaves out {joined(left_out)}."]


def unequal_dates(study: StudyFolder, contests: Sequence[ScoreContest]) -> list[str]:
    """Say where no winner can be named, and what to do about it."""
    unfair = [contest.entrants[0] for contest in contests if not contest.has_common_dates]
    if not unfair:
        return []
    processes = joined(list(dict.fromkeys(score.record["dgp"] for score in unfair)), MOST_NAMED)
    if "dates" not in study.manifest or (study.common_layouts and study.common_summary.empty):
        return [
            f"This folder has no errors on the dates that all the filters cover, so none is named "
            f"the best on {processes}. Run the study again, and it will compute them."
        ]
    claim = f"Some errors on {processes} cover different dates, so none of those is named the best."
    ends: list[Any] = [
        score.dates for c in contests if not c.has_common_dates for score in c.ranked
    ]
    first, last = map(max, zip(*ends, strict=True))
    fix = f"skip_first={first} skip_last={last} with n_obs of {first + last + FEWEST_SCORED_DATES}"
    return [f"{claim} To compare them, set {fix} or more."]


def merged(sentences: Sequence[str]) -> list[str]:
    """What holds for both definitions of the cycle is said once."""
    kept = list(sentences)
    for sentence in sentences:
        twin = sentence.replace("Against the components cycle", "Against the forecast cycle", 1)
        if twin != sentence and twin in kept:
            kept.remove(twin)
            kept[kept.index(sentence)] = sentence.replace("the components cycle", "either cycle", 1)
    return kept


def one_family_dominates(study: StudyFolder, contests: Sequence[ScoreContest]) -> list[str]:
    """Warn when variants of one process supply so many cases that counts of wins mislead."""
    entries = {k: e for cell in study.manifest["cells"] for k, e in cell["config"]["dgp"].items()}
    labels = list(dict.fromkeys(c.entrants[0].record["dgp"] for c in contests if c.best))
    families = groups(labels, lambda label: entries[label].get("use", label))
    largest = max(families, key=len, default=[])
    if len(labels) <= MOST_NAMED or not len(labels) / 3 < len(largest) < len(labels):
        return []
    name = entries[largest[0]].get("use", largest[0])
    return [
        f"{len(largest)} of the {len(labels)} processes ({joined(largest, 3)}) are variants of "
        f"{name}, so these counts favour the filters that suit it, and are no overall ranking."
    ]


def true_cycle(study: StudyFolder, targets: Sequence[str]) -> str:
    configs = [cell["config"] for cell in study.manifest["cells"]]
    horizons = {entry.get("horizon") for config in configs for entry in config["dgp"].values()}
    horizon = horizons.pop() if len(horizons) == 1 else None
    earlier = f"{horizon} {periods(configs[0]['frequency'])} earlier" if horizon else "earlier"
    meanings = {
        "components": "the cycle that was simulated and added to the trend",
        "forecast": f"the error of the best forecast made {earlier}, as Hamilton defines it",
    }
    if len(targets) == 1:
        return f"The true cycle here is the {targets[0]} cycle: {meanings[targets[0]]}."
    both = " ".join(f"The {target} cycle is {meaning}." for target, meaning in meanings.items())
    return f"The true cycle has two meanings, and the data cannot choose between them. {both}"


def _decided(contests: Sequence[ScoreContest]) -> list[list[ScoreContest]]:
    return groups((c for c in contests if c.best), lambda contest: contest.entrants[0].board)


def _figure(score: Score) -> str:
    return number(score.value, estimate_cell(score.record).spec)


def _wins(
    contests: list[ScoreContest], name: Callable[[Score], str], place: Callable[[Score], Place]
) -> list[tuple[str, str]]:
    """Each winner with where it wins, the most frequent first."""
    best = [contest.ranked[0] for contest in contests]
    won, places = sorted(groups(best, name), key=len, reverse=True), list(map(place, best))
    if len(won) == 1 and len({found.subject for found in places}) > 2:
        return [(name(best[0]), f"in all {len(best)} cases")]
    if len(won) == 1 or can_be_named(places):
        return [(name(wins[0]), where(list(map(place, wins)), places)) for wins in won]
    counts = [(name(wins[0]), f"in {len(wins)}") for wins in won[:_MOST_WINNERS]]
    counts[0] = (counts[0][0], f"{counts[0][1]} of {len(best)} cases")
    rest = sum(map(len, won[_MOST_WINNERS:]))
    return [*counts, ("others", f"in {rest}")] if rest else counts


def _doubts(
    contests: list[ScoreContest], name: Callable[[Score], str], place: Callable[[Score], Place]
) -> str:
    close = [contest for contest in contests if contest.level]
    if not close:
        return ""
    if len(close) > 2:
        return f"In {len(close)} of the {len(contests)} cases the lead is within Monte Carlo error."
    ties, places = [], [place(contest.ranked[0]) for contest in contests]
    for alike in groups(close, lambda contest: frozenset(map(name, contest.level))):
        found = where([place(contest.ranked[0]) for contest in alike], places)
        names = joined(list(map(name, alike[0].level)), _MOST_WINNERS)
        ties.append(f"{names} {found}" if contests[1:] else names)
    return f"Within Monte Carlo error of the best: {'; '.join(ties)}."


def _at_the_edge(contests: list[ScoreContest]) -> str:
    """A best value at the end of a grid of three or more may not be the best there is."""
    edges: dict[str, None] = {}
    for contest in contests:
        for key, best in contest.ranked[0].setting.items():
            tried = {score.setting[key] for score in contest.entrants}
            is_grid = len(tried) > 2 and all(isinstance(value, Real) for value in tried)
            if is_grid and best in (min(tried), max(tried)):
                edges[value_label(best)] = None
    if not edges:
        return ""
    return f"The sweep ends at {joined(list(edges))}, so a value beyond may do better."
