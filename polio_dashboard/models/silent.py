"""The Silent circulation page: the 2017 model on the workbench."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from polio_dashboard.cache import cached
from polio_dashboard.models.flat import FlatModel, control_of, inputs_table
from polio_dashboard.workbench.controls import Control, Group
from polio_dashboard.workbench.model import focus
from polio_dashboard.workbench.readings import SAME, amount_measure, count_measure, verdict
from polio_dashboard.workbench.report import Background, Chart, Column, Mark, Measure, Reading, Report, Series
from polio_engine import silent
from polio_engine.files.comparison import Comparison, Variant
from polio_engine.silent import LABELS, WANING_SCENARIOS, SilentScenario

_STANDING = "Theoretical population"
_TRUST = (
    "An evenly mixed, high-transmission population that stands for no real place. It reproduces the paper's "
    "Table 1, but no published length of silent circulation was available to check it against."
)
_WANING = {name: waning.label for name, waning in WANING_SCENARIOS.items()} | {
    "custom": "Custom (under More)"
}
_WANING_COLOURS = ("#999933", "#44aa99", "#332288", "#cc6677", "#000000")
_PARTS = {
    "first_under_5": "#f4a582",
    "first_5_and_over": "#fde7c8",
    "reinfection_under_5": "#7fa9c9",
    "reinfection_5_and_over": "#c6dcec",
}
_WEEKS_A_POINT = 4
_control = partial(control_of, SilentScenario)
_extra = partial(control_of, SilentScenario, main=False)


@dataclass(frozen=True)
class _Run:
    headline: str
    summary: dict[str, Any]
    course: pd.DataFrame


def _simulate(scenario: SilentScenario) -> _Run:
    result = silent.simulate_silent(scenario)
    return _Run(result.headline(), result.summary(), result.table().iloc[::_WEEKS_A_POINT])


def _run(scenario: SilentScenario) -> _Run:
    return cached(("silent", scenario.model_dump_json()), lambda: _simulate(scenario))


def _measures(runs: list[_Run]) -> tuple[Measure, ...]:
    def of(name: str) -> list[Any]:
        return [run.summary[name] for run in runs]

    def year(label: str, help: str, name: str, on_card: bool = True) -> Measure:
        return amount_measure(
            label, help, of(name), lambda year: f"year {year:.1f}", "neither", on_card, "not in the run"
        )

    def words(label: str, help: str, name: str, texts: dict[Any, str], on_card: bool) -> Measure:
        """`texts` runs from the best to the worst."""
        first, *rest = of(name)
        rank = list(texts).index
        compared = [
            Reading(
                texts[each],
                texts[each],
                SAME if each == first else f"reference: {texts[first].lower()}",
                verdict(rank(each) - rank(first)),
            )
            for each in rest
        ]
        return Measure(label, help, (Reading(texts[first], texts[first]), *compared), on_card)

    endings = {name: LABELS[name] for name in ("eradicated", "still-silent", "recurrence", "cases-continue")}
    rule = {False: "Not misled", None: "Not put to the test", True: "Misled"}
    return (
        words("Outcome", "How the silence after the last case ends.", "outcome", endings, True),
        amount_measure(
            "Silent circulation",
            "From the last case to eradication or the next case; a lower bound if still silent.",
            of("silent_years"),
            lambda years: f"{years:.1f} years",
            on_card=True,
            missing="none",
        ),
        words(
            "Certification rule",
            "Misled if virus still circulates when the rule's years have passed.",
            "outlasts_certification",
            rule,
            True,
        ),
        year("Last case", "Expected cases fall below one a year.", "last_case_year"),
        year("Eradication", "Infections fall below the eradication level.", "eradication_year"),
        year("Cases return", "Expected cases pass one again.", "recurrence_year", on_card=False),
        count_measure(
            "First infections when the build-up ends",
            "The prevalence that the paper's Table 1 gives.",
            of("first_infections_at_ramp_end"),
        ),
    )


def _course_charts(columns: tuple[Column, ...], runs: list[_Run], index: int, log: bool) -> list[Chart]:
    run, column = runs[index], columns[index]
    events = {
        "last_case_year": "Last case",
        "certification_year": "Certified",
        "eradication_year": "Eradicated",
        "recurrence_year": "Cases return",
        "opv_stop_year": "OPV stops",
    }
    marks = tuple(
        Mark(run.summary[name], label, column.style)
        for name, label in events.items()
        if run.summary[name] is not None
    )
    years = run.course.index.to_numpy()
    # Once every run is settled there is little to see.
    settled = [each.summary["eradication_year"] or each.course.index[-1] for each in runs]
    span = (
        0.0,
        float(
            min(max(*settled, *(mark.x for mark in marks)) + 8, max(each.course.index[-1] for each in runs))
        ),
    )
    chart = partial(Chart, x_label="Years since vaccination began", marks=marks, x_range=span)

    def lines(name: str) -> tuple[Series, ...]:
        return tuple(
            Series(c.name, r.course.index.to_numpy(), r.course[name].to_numpy(), style=c.style)
            for c, r in zip(columns, runs, strict=True)
        )

    def level(name: str, value: float) -> Series:
        return Series(name, [years[0], years[-1]], [value, value], "threshold")

    parts = tuple(
        Series(LABELS[name], years, run.course[name].to_numpy(), "area", colour=colour)
        for name, colour in _PARTS.items()
    )
    adults = Series("Ages 5 and over", years, run.course["adult_rate"].to_numpy(), "threshold")
    return [
        chart(
            "infections",
            "People infected with wild virus",
            "First infections and reinfections, seen or not.",
            lines("wild_infections"),
            y_label="People",
            log=log,
        ),
        chart(
            "cases",
            "Paralytic cases",
            "Only first infections paralyse, so cases can stop while the virus goes on.",
            (*lines("cases_past_year"), level("One case a year", 1)),
            y_label="Cases in the past year",
            log=log,
        ),
        chart(
            "r-eff",
            "What keeps the virus going (R_eff)",
            f"{column.name}. The virus grows while the four parts add up to more than 1.",
            (*parts, lines("r_eff")[0], level("R_eff = 1", 1)),
            y_label="New infections per infection",
        ),
        chart(
            "vaccination",
            "Vaccination of children under five",
            "Doses that take, per child per year.",
            (*lines("child_rate"), *[adults][: int(adults.y.any())]),
            y_label="Rate a year",
        ),
    ]


def _sweep_chart(scenario: SilentScenario, column: Column, run: _Run) -> Chart:
    table = cached(
        ("silent-sweep", scenario.model_dump_json()), lambda: silent.sweep_silent_duration(scenario)
    )
    series = [
        Series(
            str(label),
            rows["final_rate"].to_numpy(),
            rows["silent_years"].to_numpy(),
            colour=colour,
            dash=dash,
        )
        for (label, rows), colour, dash in zip(
            table.groupby("label", sort=False),
            _WANING_COLOURS,
            ("solid", "dash", "solid", "dashdot", "dot"),
            strict=False,
        )
    ]
    rates, rule = table["final_rate"], scenario.certification_years
    series.append(Series(f"{rule:g}-year rule", [rates.min(), rates.max()], [rule, rule], "threshold"))
    if run.summary["silent_years"] is not None:
        series.append(
            Series(column.name, [scenario.final_rate], [run.summary["silent_years"]], "dots", column.style)
        )
    help = (
        f"The other levers are as in {column.name}. Left of a peak the silence ends with a new case, and right of it "
        "with eradication. A curve is absent where cases never stop."
    )
    return Chart(
        "sweep",
        "Length of silent circulation against the final vaccination rate",
        help,
        tuple(series),
        "Final vaccination rate (build-up plus final push, a year)",
        "Silent years",
        on_time_axis=False,
        size="tall",
    )


class SilentModel(FlatModel[SilentScenario]):
    """The 2017 model."""

    key = "silent"
    title = "Silent circulation"
    path = "/silent"
    purpose = (
        "No cases are seen. Is the virus gone? This is a different model from Explore (Koopman 2017): use it to "
        "see how waning immunity can hide virus after the last case, and Explore for a real place's policy."
    )
    document = SilentScenario
    tabs: ClassVar[dict[str, str]] = {"charts": "Charts", "compare": "Compare", "sweep": "How hard to push"}
    setting = (
        _control("serotype", "choice", choices={str(each): f"Type {each}" for each in (1, 2, 3)}),
        _control("follow_years", "count"),
    )
    groups = (
        Group(
            "Waning of immunity",
            (
                Control(
                    "waning",
                    "choice",
                    "Waning",
                    "The paper's pairs of waning speed and depth.",
                    choices=_WANING,
                ),
                _extra("waning_rate", "number", step=0.005, high=0.5),
                _extra("waning_depth", "number", step=0.01, low=0.01),
            ),
        ),
        Group(
            "Vaccination",
            (
                _control("ramp_years", "number", step=1),
                _control("ramp_rate", "number", step=0.01, high=2),
                _control("jump", "number", step=0.05),
            ),
        ),
        Group(
            "After the last case",
            (
                _control("adult_rate", "number", step=0.01),
                _control(
                    "opv_stop_years",
                    "number",
                    step=0.5,
                    high=20,
                    empty="Never",
                    help="Years from the last case until all vaccination ends.",
                ),
                _extra("adult_delay_years", "number", step=0.5),
                _extra("certification_years", "number", step=0.5),
            ),
        ),
        Group(
            "The virus and the population",
            (
                _extra("first_infection_age", "number", step=0.1),
                _extra(
                    "infections_per_case", "number", step=50, help="Raise it to mimic cases being missed."
                ),
                _extra(
                    "opv_transmissibility", "number", step=0.01, help="Its R0 as a share of wild virus's."
                ),
                _extra("population", "count", slider=False),
                _extra("eradication_level", "number", slider=False),
            ),
        ),
    )
    display = (
        Control("scale", "choice", "Scale", choices={"log": "Logarithmic", "linear": "Linear"}),
        Control("lock", "switch", "Hold y-axis"),
    )

    def values(self, scenario: SilentScenario) -> dict[str, Any]:
        in_force = {"infections_per_case": scenario.case_ratio, "opv_transmissibility": scenario.opv_ratio}
        return dict(scenario) | in_force | {"waning": scenario.waning_name}

    def change_setting(self, comparison: Comparison, name: str, value: Any) -> tuple[Comparison, str]:
        return super().change_setting(comparison, name, int(value))

    def change_lever(self, comparison: Comparison, variant: Variant, name: str, value: Any) -> dict[str, Any]:
        if name != "waning":
            return super().change_lever(comparison, variant, name, value)
        if value in WANING_SCENARIOS:
            waning = WANING_SCENARIOS[value]
            for lever, amount in (("waning_rate", waning.rate), ("waning_depth", waning.depth)):
                variant = variant.replace(changes=super().change_lever(comparison, variant, lever, amount))
        return variant.changes

    def report(self, comparison: Comparison, tabs: tuple[str, ...]) -> Report:
        scenarios, columns, index = self.scenarios(comparison), self.columns(comparison), focus(comparison)
        runs = [_run(each) for each in scenarios]
        charts = (
            _course_charts(columns, runs, index, self.view(comparison)["scale"] == "log")
            if "charts" in tabs
            else []
        )
        if "sweep" in tabs:
            charts.append(_sweep_chart(scenarios[index], columns[index], runs[index]))
        title = f"Silent circulation of type {scenarios[0].serotype}"
        headline = f"{columns[index].name if columns[index].changes else 'Reference'}: {runs[index].headline}"
        return Report(
            title, title, headline, columns, index, _measures(runs), tuple(charts), (), _STANDING, _TRUST
        )

    def background(self, comparison: Comparison) -> Background:
        inputs = inputs_table(silent.list_inputs())
        paper = (
            "Koopman, Henry, Park, Eisenberg, Ionides and Eisenberg. Epidemics 2017;20:21, with its appendix."
        )
        caveats = (
            _TRUST,
            "The model is deterministic: when few people are infected, chance would decide much.",
        )
        return Background(
            inputs, (paper, *dict.fromkeys(s for s in inputs["source"] if s and "Koopman" not in s)), caveats
        )
