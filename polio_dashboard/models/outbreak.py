"""The Outbreak page: the 2005 response model on the workbench."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from polio_dashboard.cache import cached
from polio_dashboard.models.flat import FlatModel, control_of, inputs_table
from polio_dashboard.workbench.controls import Control, Group
from polio_dashboard.workbench.model import focus
from polio_dashboard.workbench.readings import amount_measure, count_measure
from polio_dashboard.workbench.report import Background, Chart, Column, Heat, Mark, Measure, Report, Series
from polio_engine import outbreak
from polio_engine.analysis.wording import about
from polio_engine.files.comparison import Comparison
from polio_engine.outbreak import OutbreakScenario

_SETTINGS = {setting.id: setting for setting in outbreak.list_settings()}
_TORNADO_BARS = 12
_control = partial(control_of, OutbreakScenario)
_extra = partial(control_of, OutbreakScenario, main=False)


def _choices(*values: str) -> dict[str, str]:
    return {value: outbreak.CHOICE_LABELS[value] for value in values}


@dataclass(frozen=True)
class _Run:
    totals: dict[str, Any]
    weekly: pd.DataFrame
    reported: pd.DataFrame
    by_age: pd.DataFrame
    notes: list[str]
    delay: pd.DataFrame

    def day(self, event: str) -> float | None:
        when = self.totals[event]
        return None if when is None else (when - self.totals["introduction_date"]).days


def _simulate(scenario: OutbreakScenario) -> _Run:
    result = outbreak.simulate_outbreak(scenario)
    delay = outbreak.cost_of_delay(scenario)
    return _Run(result.totals, result.weekly, result.reported, result.by_age, result.notes, delay)


def _run(scenario: OutbreakScenario) -> _Run:
    return cached(("outbreak", scenario.model_dump_json()), lambda: _simulate(scenario))


def _next_week_costs(scenario: OutbreakScenario) -> float | None:
    """The cases added by starting one week later."""
    later = scenario.levers()["response_delay_days"] + 7
    if later > 365:
        return None
    cases = cached(
        ("outbreak-later", scenario.model_dump_json()),
        lambda: outbreak.simulate_outbreak(scenario.replace(response_delay_days=later)).total_cases,
    )
    return cases - _run(scenario).totals["total_cases"]


def _headline(column: Column, run: _Run, reference: _Run, week: float | None) -> str:
    total = run.totals["total_cases"]
    if run.totals["detection_date"] is None:
        return f"{column.name}: the virus causes too few cases to be detected."
    if column.changes:
        change = total - reference.totals["total_cases"]
        versus = (
            f"{about(change)} {'fewer' if change < 0 else 'more'} than" if abs(change) >= 1 else "much as in"
        )
        opening = f"{column.name} gives about {about(total)} paralytic cases, {versus} the reference."
    else:
        unchecked = about(run.totals["cases_without_response"])
        opening = f"The reference response gives about {about(total)} paralytic cases, against {unchecked} with none."
    return f"{opening} Starting a week later would add {about(week)}." if week and week > 0 else opening


def _measures(runs: list[_Run], weeks: list[float | None]) -> tuple[Measure, ...]:
    def of(name: str) -> list[float]:
        return [run.totals[name] for run in runs]

    def days(label: str, help: str, event: str, missing: str, on_card: bool = False) -> Measure:
        values = [run.day(event) for run in runs]
        return amount_measure(label, help, values, lambda day: f"day {day:,.0f}", "low", on_card, missing)

    def signed(cases: float) -> str:
        return f"{about(cases)} {'more' if cases >= 0 else 'fewer'} cases"

    return (
        count_measure(
            "Paralytic cases", "For the Netherlands, the first wave.", of("total_cases"), on_card=True
        ),
        count_measure("Cases averted", "Against no response at all.", of("cases_averted"), "high", True),
        amount_measure(
            "A week's delay costs", "If the first round began 7 days later.", weeks, signed, "neither", True
        ),
        count_measure("Cases in the worst week", "The peak of weekly onsets.", of("peak_weekly_cases")),
        days("Detected", "Counted from the virus's arrival.", "detection_date", "never"),
        days("First round", "Counted from the virus's arrival.", "first_round_date", "none"),
        days(
            "Virus fades out",
            "Fewer than one person is infected.",
            "fade_out_date",
            "not within the run",
            True,
        ),
        count_measure(
            "People reached", "Summed over the response rounds.", of("people_reached"), "neither", True
        ),
    )


def _course_charts(
    columns: tuple[Column, ...], runs: list[_Run], index: int, view: dict[str, str]
) -> list[Chart]:
    run, style = runs[index], columns[index].style
    events = (("detection_date", "Detected"), ("first_round_date", "First round"))
    marks = tuple(Mark(day, label, style) for event, label in events if (day := run.day(event)) is not None)

    def chart(id: str, title: str, help: str, name: str, label: str, *more: Series) -> Chart:
        series = [
            Series(c.name, r.weekly["day"], r.weekly[name], style=c.style)
            for c, r in zip(columns, runs, strict=True)
        ]
        if view["unchecked"] == "on":
            series.append(
                Series("No response", run.weekly["day"], run.weekly[f"{name}_without_response"], "threshold")
            )
        axes = {"x_label": "Days since the virus arrived", "y_label": label}
        return Chart(id, title, help, (*series, *more), marks=marks, log=view["log"] == "on", **axes)

    reported = Series(
        "Reported", run.reported["day"], run.reported["cumulative_cases"], "dots", colour="#1c2733"
    )
    delay = [
        Series(c.name, r.delay["delay_weeks"][1:], r.delay["added_by_this_week"][1:], "bar", c.style)
        for c, r in zip(columns, runs, strict=True)
    ]
    ages = [
        Series(c.name, r.by_age["ages"][:14], r.by_age["cases"][:14], "bar", c.style)
        for c, r in zip(columns, runs, strict=True)
    ]
    return [
        chart("weekly", "Paralytic cases by week", "Expected onsets of paralysis.", "cases", "Cases a week"),
        Chart(
            "delay",
            "What each week of delay costs",
            "The cases that each further week of waiting adds.",
            tuple(delay),
            "Weeks from detection to the first round",
            "Added cases",
            on_time_axis=False,
        ),
        chart(
            "cumulative",
            "Cases so far",
            "The running total.",
            "cumulative_cases",
            "Cases",
            *[reported][: len(run.reported)],
        ),
        Chart(
            "ages",
            "Cases by age",
            "Single years to age 4, then five-year groups to 49.",
            tuple(ages),
            "Age, years",
            "Cases",
            on_time_axis=False,
        ),
    ]


def _map_chart(scenario: OutbreakScenario, column: Column) -> Chart:
    cases = cached(
        ("outbreak-map", scenario.model_dump_json()), lambda: outbreak.delay_coverage_map(scenario)
    )
    levers = scenario.levers()
    here = Series(
        column.name, [levers["response_delay_days"]], [100 * levers["coverage"]], "dots", colour="#1c2733"
    )
    heat = Heat(
        cases.columns.to_numpy(),
        100 * cases.index.to_numpy(),
        cases.to_numpy(),
        "Paralytic cases",
        high_is_good=False,
    )
    return Chart(
        "map",
        "Speed against coverage",
        f"Total cases, with the other levers as in {column.name}.",
        (here,),
        "Days from detection to the first round",
        "Coverage per round, %",
        heat=heat,
        on_time_axis=False,
        size="tall",
    )


def _tornado_chart(scenario: OutbreakScenario, column: Column) -> Chart:
    table = cached(("outbreak-tornado", scenario.model_dump_json()), lambda: outbreak.tornado(scenario))
    rows = table.head(_TORNADO_BARS)
    labels = [f"{row.label} ({row.low_value} to {row.high_value})" for row in rows.itertuples()]
    series = tuple(
        Series(
            f"Input at its {end} end",
            labels,
            rows[f"cases_at_{end}"] - rows["base_cases"],
            "bar",
            colour=colour,
        )
        for end, colour in (("low", "#44aa99"), ("high", "#332288"))
    )
    which = f"the {len(rows)} weightiest of {len(table)} inputs" if len(table) > len(rows) else "each input"
    help = f"{column.name}, with {which} moved in turn to the ends of its published range."
    return Chart(
        "tornado",
        "Which inputs matter most",
        help,
        series,
        "Change in total cases",
        on_time_axis=False,
        horizontal=True,
        size="tall",
    )


class OutbreakModel(FlatModel[OutbreakScenario]):
    """The 2005 model."""

    key = "outbreak"
    title = "Outbreak response"
    path = "/outbreak"
    purpose = (
        "Virus has arrived. How fast and how widely must we respond? This is a different model from Explore "
        "(Duintjer Tebbens 2005): use it for one outbreak over months, and Explore for policy over years."
    )
    document = OutbreakScenario
    tabs: ClassVar[dict[str, str]] = {
        "charts": "Charts",
        "compare": "Compare",
        "map": "Speed against coverage",
        "tornado": "Sensitivity",
    }
    setting = (
        _control("setting", "choice", choices={key: each.name for key, each in _SETTINGS.items()}),
        _control("income", "choice", choices=_choices("low", "lower-middle", "upper-middle", "high")),
    )
    groups = (
        Group(
            "The response",
            (
                _control("response_delay_days", "count", high=180),
                _control("rounds", "count"),
                _control("coverage", "fraction"),
                _control("target_under_age", "count", step=5),
                _control("vaccine", "choice", choices=_choices("mopv", "topv", "ipv")),
                _extra("round_spacing_days", "count"),
                _extra("round_days", "count", high=30),
                _extra("detection_cases", "count", high=50),
            ),
        ),
        Group(
            "The population",
            (
                _control("years_since_opv_stopped", "count"),
                _control("routine_vaccine", "choice", choices=_choices("none", "opv", "ipv")),
                _extra("routine_coverage", "fraction"),
                _extra("campaigns_until_certification", "switch"),
                _extra("population", "count", slider=False),
            ),
        ),
        Group(
            "The virus",
            (
                _control("r0", "number", step=0.1),
                _extra("seasonal_amplitude", "number", step=0.5),
                _extra("peak_day", "count"),
                _extra("introduction_date", "date", slider=False),
                _extra("paralysis_rate", "fraction", step=0.0005),
                _extra("weak_spillover", "switch"),
                _extra("virus_can_die_out", "switch"),
                _extra("simulated_days", "count"),
            ),
        ),
    )
    display = (
        Control("unchecked", "switch", "Show no response"),
        Control("log", "switch", "Log scale"),
        Control("lock", "switch", "Hold y-axis"),
    )

    def values(self, scenario: OutbreakScenario) -> dict[str, Any]:
        return scenario.levers() | {"setting": scenario.setting}

    def opening(self, comparison: Comparison) -> Comparison:
        return comparison.replace(base={"setting": "prospective"} | comparison.base)

    def change_setting(self, comparison: Comparison, name: str, value: Any) -> tuple[Comparison, str]:
        reference = self.scenario(comparison, None).switch(**{name: value})
        base, applying = reference.model_dump(mode="json", exclude_none=True), reference.levers()
        if name == "setting":
            aside = " Undo brings back your earlier scenarios." * any(v.changes for v in comparison.scenarios)
            view = {key: each for key, each in comparison.view.items() if key in ("tab", "present")}
            return Comparison(model=self.key, base=base, view=view), _SETTINGS[value].summary + aside
        kept = [
            v.replace(changes={k: each for k, each in v.changes.items() if k in applying})
            for v in comparison.scenarios
        ]
        note = (
            ""
            if tuple(kept) == comparison.scenarios
            else "A lever that does not apply at this income was reset."
        )
        return comparison.replace(base=base, scenarios=kept), note

    def report(self, comparison: Comparison, tabs: tuple[str, ...]) -> Report:
        scenarios, columns, index = self.scenarios(comparison), self.columns(comparison), focus(comparison)
        runs, weeks = [_run(each) for each in scenarios], [_next_week_costs(each) for each in scenarios]
        charts = _course_charts(columns, runs, index, self.view(comparison)) if "charts" in tabs else []
        charts += [
            draw(scenarios[index], columns[index])
            for tab, draw in (("map", _map_chart), ("tornado", _tornado_chart))
            if tab in tabs
        ]
        title = f"Outbreak response: {_SETTINGS[scenarios[0].setting].name}"
        headline = _headline(columns[index], runs[index], runs[0], weeks[index])
        return Report(
            title,
            title,
            headline,
            columns,
            index,
            _measures(runs, weeks),
            tuple(charts),
            tuple(runs[index].notes),
            *_standing(scenarios[0]),
        )

    def background(self, comparison: Comparison) -> Background:
        reference = self.scenario(comparison, None)
        inputs = inputs_table(outbreak.list_inputs(reference))
        caveats = (
            _standing(reference)[1],
            "The model is deterministic: it gives expected numbers, and leaves out the chance that an arrival fades out.",
            "It follows one serotype, and OPV used in the response cannot seed a new outbreak in it.",
        )
        return Background(inputs, tuple(dict.fromkeys(filter(None, inputs["source"]))), caveats)


def _standing(scenario: OutbreakScenario) -> tuple[str, str]:
    summary = _SETTINGS[scenario.setting].summary
    if scenario.setting == "prospective":
        return (
            "Illustration, not fitted",
            f"{summary} Many inputs are unconfirmed or assumed, and no published case count checks them.",
        )
    return (
        "Replay of a past outbreak",
        f"{summary} The Evidence page compares it with the paper, and says which parts were fitted.",
    )
