"""The cost of a 15×15 map against 225 single forward runs, on one core: `python benchmarks/decide.py`.

A single run follows each cell, so that other work on the machine weighs on both alike. Its coverage differs
from the cell's by a hair, so that neither can reuse the other's years.
"""

import json
import time
from collections.abc import Iterator, Sequence
from typing import Any

from polio_engine import Scenario, simulate
from polio_engine.analysis.decide import MapRequest, map_trade_off, run_task

TARGET = 1.3


def main() -> None:
    """Print both processor times and their ratio."""
    scenario = Scenario()
    simulate(scenario, threads=1)
    request = MapRequest.parse(
        {
            "scenario": scenario,
            "x": {"lever": "campaign_coverage", "low": 0.5, "high": 0.95, "steps": 15},
            "y": {"lever": "campaign_reach", "low": 0.1, "high": 0.8, "steps": 15},
            "goal": {"no_cvdpv_after_cessation": True},
        }
    )
    singles = []

    def with_single_runs(tasks: Sequence[dict[str, Any]]) -> Iterator[Any]:
        for task in tasks:
            reply = run_task(task)
            if settings := task["settings"]:
                twin = settings | {"campaign_coverage": settings["campaign_coverage"] + 1e-6}
                started = time.process_time()
                simulate(scenario.with_changes(**twin), threads=1)
                singles.append(time.process_time() - started)
            yield reply

    started = time.process_time()
    map_trade_off(request, evaluate=with_single_runs, on_pass=lambda so_far: so_far.values("total_cases"))
    whole = time.process_time() - started - sum(singles)
    figures = {
        "runs": len(singles),
        "single_runs_s": sum(singles),
        "map_s": whole,
        "ratio": whole / sum(singles),
    }
    print(json.dumps({name: round(value, 2) for name, value in (figures | {"target": TARGET}).items()}))


if __name__ == "__main__":
    main()
