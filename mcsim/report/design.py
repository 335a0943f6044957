"""Describe a study's design in sentences. A setting that the study does not use is not mentioned."""

import json
import textwrap
from typing import Any

from mcsim.report.labels import labels_of
from mcsim.results.stored import StoredResults, rows_of

_WINDOWS = {
    "fixed": "each model is fitted once",
    "rolling": "each model is fitted again at every origin, on the last T values",
    "expanding": "each model is fitted again at every origin, on all the values so far",
}


def _listed(results: StoredResults, column: str) -> str:
    """List the values of a result column, in at most 80 letters."""
    values = sorted({row[column] for row in rows_of(results).all} - {None})
    return textwrap.shorten(", ".join(map(str, values)), 80, placeholder=" …")


def _replications(spec: dict[str, Any]) -> str:
    goal = spec["replications"]
    if isinstance(goal, dict):
        count = f"Replications go on until the relative MCSE is {goal['precision']}"
    else:
        count = f"Each random process has {goal:,} replications"
    return f"{count}, from the seed {spec['seed']}."


def _evaluation(evaluation: dict[str, Any], is_simulated: bool) -> list[str]:
    """Describe the evaluation in sentences. A factor, such as `$scheme`, is shown as it was written."""
    sentences = []
    if evaluation["origins"] != 1:
        window = _WINDOWS.get(evaluation["window"], f"the window is {evaluation['window']}")
        sentences.append(f"Forecasts are made from {evaluation['origins']} origins, and {window}.")
    if evaluation["sample"] == "independent":
        sentences.append("Each model is scored on a new, independent series from the process.")
    for key in ("sample", "target", "scoring"):
        if "$" in evaluation[key]:
            sentences.append(f"The evaluation's `{key}` is the factor {evaluation[key]}.")
    if evaluation["target"] == "difference":
        sentences.append("The target is the change of the series, unless an estimator has a target of its own.")
    if is_simulated and evaluation["scoring"] == "realized":
        sentences.append("The realized errors are scored.")
    elif is_simulated and evaluation["scoring"] in ("auto", "exact"):
        sentences.append("Scores are expected values over the future shocks (exact scoring) wherever that is valid.")
    return sentences


def design_sentences(results: StoredResults) -> list[str]:
    """Return the sentences that open the report's section on the design."""
    spec, design = results.manifest["spec"], results.manifest["design"]
    real = {entry["name"] for entry in labels_of(results).real_series}
    was_run = {row["dgp"] for row in rows_of(results).all if row.replications or row.failures} - {None}
    is_simulated = bool(was_run - real)
    sentences = []
    if is_simulated:
        sentences.append(_replications(spec))
    elif was_run and "bootstrap" in json.dumps([entry["settings"] for entry in design["estimators"]]):
        sentences.append(f"The bootstrap uses the seed {spec['seed']}.")
    sizes, horizons = _listed(results, "sample_size"), _listed(results, "horizon")
    sentences.append(f"The results are for T = {sizes}" + (f", and for h = {horizons}." if horizons else "."))
    if was_run and spec["estimators"]:
        sentences += _evaluation(spec["evaluation"], is_simulated)
    if series := spec["evaluation"].get("series"):
        sentences.append(
            f"Only these series are scored: {series if isinstance(series, str) else ', '.join(map(str, series))}."
        )
    return sentences
