"""The evidence, computed in a process of its own so that it never holds up a lever.

Run as a module, it prints a line of JSON for each step: what that step adds to the evidence.
"""

import json
import os
from dataclasses import asdict
from typing import Any

from polio_dashboard.explore.charts import reported_by_year
from polio_engine.analysis.validation import comparisons
from polio_engine.analysis.validation.runs import SITUATIONS, run

_LOW_PRIORITY = 5


def course(situation: str) -> dict[str, Any]:
    """A situation's wild and vaccine-derived cases by year, in the model and as reported."""
    result = run(situation)
    cases = result.monthly_cases()[["wild_cases", "cvdpv_cases"]].sum(axis=1)
    model, reported = cases.groupby(lambda month: month.year).sum(), reported_by_year(result.scenario, None)
    return {
        "situation": situation,
        "years": model.index.tolist(),
        "model": model.tolist(),
        "reported_years": [middle.year for middle in reported.index],
        "reported": reported.tolist(),
    }


def _send(**parts: Any) -> None:
    print(json.dumps(parts), flush=True)


def main() -> None:
    """The runs come first: the comparisons then reuse them."""
    if hasattr(os, "nice"):
        os.nice(_LOW_PRIORITY)
    courses = []
    for done, situation in enumerate(SITUATIONS, 1):
        courses.append(course(situation))
        _send(share=done / len(SITUATIONS) / 5)
    _send(courses=courses)
    found = comparisons(lambda done, steps: _send(share=(1 + 4 * done / steps) / 5))
    _send(comparisons=[asdict(comparison) for comparison in found])


if __name__ == "__main__":
    main()
