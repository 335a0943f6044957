"""The reference offers a type exactly the keys that the type accepts."""

import re
from pathlib import Path

import pytest

from mcsim.study.catalogue import BUILT_IN
from mcsim.study.listing import describe_type
from mcsim.study.reference import REFUSED, SECTIONS, reference
from tests.checks.cases import _changes, is_accepted, start_of
from tests.checks.test_measures import DESIGNS, applies

# The common checks have no values for these keys. A tuple is a value together with the other keys that it needs.
MORE_VALUES = {
    "attributes": {"colour": 1},
    "name": "mine",
    **dict.fromkeys(["mean", "sd", "slope", "threshold", "delay", "truth", "critical_value", "lags"], 2),
    **dict.fromkeys(["bins", "points"], 5),
    "min": 0.2,
    "level": 0.9,
    "drift": [0.1],
    "initial": ([1], {"start": "zero"}),
    "intercept": [1, 2],
    "covariance": [[1, 0.5], [0.5, 1]],
    "series": ["y"],
    "baseline": "mean",
    "holdout": (12, {"interval": "empirical"}),
    "draws": (19, {"interval": "bootstrap"}),
    "over": ("N", {"of": ["window", "mean"]}),
}
OBSERVED_VALUES = {
    "column": "y",
    "data": ([float(k * k % 7) for k in range(80)], {"file": None, "column": None}),
    "each": ("all", {"column": None}),
    "by": "id",
    "layout": "columns",
    "table": 1,
    "missing": [-99],
    "time": "year",
    "decimal": ".",
}


@pytest.fixture(scope="module")
def page():
    return reference()


def keys_on_the_page(page, section, kind):
    """Read the keys as a user does: those of every type, those that it also takes, and those in its own table."""
    whole = page.partition(f"\n## {SECTIONS[section]}\n")[2].partition("\n## ")[0]
    own = whole.partition(f"\n### {section.removesuffix('s')} `{kind}`\n")[2].partition("\n### ")[0]
    sentences = re.findall(r"and takes (.*?)\.", whole)[:1] + re.findall(r"It also takes (.*?)\.", own)
    return {*re.findall(r"`(\w+)`", " ".join(sentences)), *re.findall(r"^\| `(\w+)` \|", own, re.MULTILINE)}


def entries_with(section, kind, key):
    """Return entries of this type that set the key to something other than its default."""
    start, more = start_of(section, kind), MORE_VALUES
    if kind == "observed":
        rows = [f"{1900 + k},a,{1 + k * k % 7}" for k in range(80)]
        Path("data.csv").write_text("\n".join(["year,id,y", *rows]))
        start, more = {"type": kind, "file": "data.csv", "column": "y"}, MORE_VALUES | OBSERVED_VALUES
    changes = [{}, *_changes(section, kind)]
    if key in more:
        value, others = more[key] if isinstance(more[key], tuple) else (more[key], {})
        changes.append({key: value} | others)
    default = BUILT_IN[section][kind].model_fields[key].default
    return [start | change for change in changes if (start | change).get(key, default) != default]


def works(section, entry):
    if section == "measures":
        return any(applies(entry, design) for design in DESIGNS)
    if "over" in entry:
        estimators = {"window": {"type": "mean", "last": "$N"}, "mean": "mean", "it": entry}
        return applies("msfe", DESIGNS[0] | {"factors": {"N": [5, 9]}, "estimators": estimators, "baseline": None})
    return is_accepted(section, entry)


@pytest.mark.parametrize(("section", "kind"), [(section, kind) for section in BUILT_IN for kind in BUILT_IN[section]])
def test_every_key_that_the_reference_offers_is_accepted(page, section, kind):
    keys = keys_on_the_page(page, section, kind)
    assert keys == set(BUILT_IN[section][kind].model_fields) - {"type", *REFUSED.get((section, kind), ())}
    refused = [key for key in keys if not any(works(section, entry) for entry in entries_with(section, kind, key))]
    assert not refused, "add these to REFUSED in mcsim/study/reference.py, or give them values in tests/checks/cases.py"


@pytest.mark.parametrize(("section", "kind"), REFUSED)
def test_every_key_that_the_reference_hides_is_refused(section, kind):
    for key in REFUSED[section, kind]:
        entries = entries_with(section, kind, key)
        assert entries and not any(works(section, entry) for entry in entries), key


def test_list_hides_the_same_keys():
    assert re.search(r"^  transform ", describe_type("naive", {}), re.MULTILINE)
    assert not re.search(r"^  transform ", describe_type("oracle", {}), re.MULTILINE)
