"""A small invented place in which wild virus is endemic until campaigns improve."""

import json

import pytest

from polio_engine import Scenario, Situation, simulate
from polio_engine.analysis.decide import run_task

PLACE = {
    "id": "small",
    "name": "A small place",
    "standing": "template",
    "policy_start": "2010-01-01",
    "end_year": 2015,
    "biology": "2014",
    "population": {
        "country": "NGA",
        "share": 0.1,
        "age_groups_months": [0, 3, 12, 60, 180],
        "mixing_groups_years": [0, 5],
    },
    "transmission": {
        "r0": 11,
        "seasonal_amplitude": 0.15,
        "peak_day": 150,
        "preferential_mixing": 0.35,
        "oral_share": 0.3,
    },
    "run_up": {"start": 1996, "seasonality": 2003, "die_out": 2006, "report": 2006},
    "take": {"tOPV": [0.5, 0.7, 0.45], "bOPV": [0.55, 0, 0.55], "IPV": [0.63, 0.63, 0.63]},
    "routine": {"points": [{"year": 2004, "coverage": 0.15}]},
    "campaigns": {
        "eras": [{"start": "2007-01-01", "coverage": 0.4, "repeated_miss": 0.7}],
        "patterns": [{"first_year": 2007, "dates": ["03-01", "10-01"], "vaccines": ["tOPV"]}],
    },
    "presets": [{"id": "more", "name": "More rounds", "changes": {"rounds_per_year": 6}}],
}


@pytest.fixture(scope="session")
def small():
    return Scenario(situation=Situation.parse(PLACE))


@pytest.fixture(scope="session")
def fitted(small):
    """The same place, with its own wild cases as the history to agree with."""
    cases = simulate(small, threads=1).cases(1).loc["2007":"2009", "wild_cases"].sum()
    target = {"measure": "cases", "serotype": 1, "virus": "wild", "first_year": 2007, "last_year": 2009}
    targets = [target | {"value": cases, "tolerance": 0.1}]
    return Scenario(situation=small.place.replace(calibration={"targets": targets}))


@pytest.fixture
def elsewhere():
    """An `evaluate` that works like a queue: through JSON both ways, and not in the order given."""

    def evaluate(tasks):
        replies = [
            json.dumps(run_task(json.loads(json.dumps(task))), allow_nan=False) for task in tasks[::-1]
        ]
        return [json.loads(reply) for reply in replies[::-1]]

    return evaluate
