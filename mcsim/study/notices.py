"""Warn of things in a spec that are allowed, but that may be mistakes."""

from typing import Any

from mcsim.base.errors import Concerns, Keys
from mcsim.dgps.breaks import time_of
from mcsim.study.experiment import entries
from mcsim.study.named_task import NamedTask
from mcsim.study.parts import Parts
from mcsim.study.source import Source


def unused_factors(parts: Parts) -> list[str]:
    """Warn of each factor that no part uses, and that the evaluation does not use either."""
    used = parts.evaluation_factors.union(*parts.uses.values())
    factors = entries(parts.experiment, "factors", "random_factors")
    return [parts.source.message((key, name), f"nothing uses ${name}") for key, name in factors if name not in used]


def doubtful_dates(named_tasks: list[NamedTask], source: Source) -> list[str]:
    """Warn of the dates of breaks and outliers that are probably mistakes.

    A study of several sample sizes may have a date after the end of its shorter samples. So a late date gives a
    warning only if it is after the end of all of them.
    """
    reached: dict[Keys, bool] = {}
    dates: dict[Keys, set[Any]] = {}
    for named in named_tasks:
        for place, date in named.task.dgp.dates().items():
            path = ("dgps", named.dgp, *place)
            first_touched = time_of(date, named.task.size) + (place[0] == "breaks")
            reached[path] = reached.get(path, False) or first_touched <= named.task.length
            dates.setdefault(path, set()).add(date)
    late = "falls after the last forecast at every sample size, and so has no effect"
    mixed = "counts back from the origin where it is negative, but 0 means the time t = 0; for the origin, write origin"
    counts_back = [path for path, own in dates.items() if 0 in own and any(str(one)[0] == "-" for one in own)]
    texts = [source.message(path, late) for path, is_reached in reached.items() if not is_reached]
    return texts + [source.message(path, mixed) for path in counts_back]


def surprises(named_tasks: list[NamedTask], source: Source) -> list[str]:
    """Warn once of each setting of a process that has an effect which the user may not expect."""
    first: dict[Keys, str] = {}
    for named in named_tasks:
        for place, text in named.task.dgp.surprises(named.task.size).items():
            first.setdefault(("dgps", named.dgp, *place), text)
    return [source.message(path, text) for path, text in first.items()]


def about_conditions(named_tasks: list[NamedTask]) -> list[str]:
    """Give each warning of a method or a measure once, with the conditions that it applies to."""
    concerns = Concerns()
    for named in named_tasks:
        task = named.task
        for concern, particulars in task.offers.notices:
            concerns.note(concern, f"{named}: {particulars}")
        for measure in task.measures:
            for concern in measure.notices(task, task.measures):
                concerns.note(concern, str(named))
    return concerns.texts()
