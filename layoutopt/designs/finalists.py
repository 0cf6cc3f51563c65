"""Choosing among plants whose works were estimated: those that could win are designed in full."""

from layoutopt.designs.build import Built, build
from layoutopt.designs.completion import has_works
from layoutopt.designs.search.best import Choice

_DOUBT = 0.015  # of the investment: what the estimate may be out by
_RUNNERS_UP = 2
_IN_MONEY = ("npv", "balance")


def rank(built: Built) -> tuple[bool, float]:
    """A plant that reaches the target beats any that does not."""
    return built.room_modules >= (built.evaluation.site.target_modules or 0), built.evaluation.score


def _could_beat(one: Built, best: Built) -> bool:
    found = best.evaluation
    if one is best or not len(one.evaluation.plant) or not len(found.plant):
        return one is best
    scale = found.money.capex[0] if found.site.settings.layout.objective in _IN_MONEY else abs(found.score)
    return rank(one)[0] == rank(best)[0] and not one.evaluation.score < found.score - _DOUBT * scale


def _finished(built: Built) -> Built:
    site = built.evaluation.site
    site.progress.creep(3)
    return built if site.settings.output.summary_only else built._replace(evaluation=built.evaluation.in_full())


def with_finalists(plants: list[tuple[Choice, Built]]) -> list[tuple[Choice, Built]]:
    """Each mount's plant. One that is clearly beaten keeps its estimate, and the others are their search's best."""
    if not has_works(plants[0][1].evaluation.site):
        return plants
    best = plants[0][1] if len(plants) == 1 else max((built for _, built in plants), key=rank)
    found = []
    for choice, built in plants:
        if _could_beat(built, best):
            rivals = [(choice._replace(design=design), build(design)) for design in choice.runners_up[:_RUNNERS_UP]]
            rivals = [(choice, built), *(each for each in rivals if _could_beat(each[1], built))]
            finished = [(own, _finished(plant)) for own, plant in rivals]
            choice, built = max(finished, key=lambda each: rank(each[1]))
        found.append((choice, built))
    # The estimate flattered the leader more than was allowed for.
    while (leader := max(found, key=lambda each: rank(each[1])))[
        1
    ].evaluation.is_quick and not best.evaluation.site.settings.output.summary_only:
        found = [(choice, _finished(built) if built is leader[1] else built) for choice, built in found]
    return found
