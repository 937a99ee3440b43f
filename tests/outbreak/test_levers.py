"""Each lever's direction, the result's tables, the many-run analyses, and refusals."""

from datetime import date

import numpy as np
import pytest

from polio_engine.errors import InputError
from polio_engine.outbreak import (
    OutbreakScenario,
    cost_of_delay,
    delay_coverage_map,
    list_settings,
    simulate_outbreak,
    tornado,
)

SETTINGS = [setting.id for setting in list_settings()]
SEASONAL = {"seasonal_amplitude": 6}
REGROWS = {"years_since_opv_stopped": 10, "population": 100_000, "r0": 20, "target_under_age": 105}

# lever, the value with fewer cases, the value with more, and the other levers
DIRECTIONS = [
    ("income", "lower-middle", "low", {}),
    ("population", 100_000, 10**8, {}),
    ("campaigns_until_certification", True, False, {}),
    ("years_since_opv_stopped", 2, 8, {}),
    ("routine_vaccine", "opv", "ipv", {}),
    ("routine_vaccine", "ipv", "none", {}),
    ("routine_coverage", 0.9, 0.4, {"routine_vaccine": "ipv"}),
    ("introduction_date", date(2030, 8, 1), date(2030, 2, 1), SEASONAL),
    ("peak_day", 340, 160, SEASONAL),
    ("seasonal_amplitude", 0, 6, {}),
    ("detection_cases", 1, 5, {}),
    ("rounds", 3, 1, {}),
    ("round_spacing_days", 20, 90, {}),
    ("round_days", 1, 25, {}),
    ("vaccine", "mopv", "topv", {}),
    ("vaccine", "topv", "ipv", {}),
    ("target_under_age", 15, 5, {}),
    ("r0", 9, 13, {}),
    ("paralysis_rate", 0.005, 0.01, {"setting": "albania-1996"}),
    ("weak_spillover", True, False, {"setting": "netherlands-1992"}),
    ("virus_can_die_out", True, False, REGROWS | {"simulated_days": 1825}),
    ("simulated_days", 365, 730, {"rounds": 1}),
    *[("response_delay_days", 10, 60, {"setting": setting}) for setting in SETTINGS],
    *[("coverage", 0.95, 0.5, {"setting": setting}) for setting in SETTINGS],
]


def cases(**levers):
    return simulate_outbreak(OutbreakScenario(**levers)).total_cases


@pytest.mark.parametrize(("lever", "fewer", "more", "others"), DIRECTIONS)
def test_lever_moves_cases_the_right_way(lever, fewer, more, others):
    assert 1.005 * cases(**others, **{lever: fewer}) < cases(**others, **{lever: more})


def test_every_lever_is_tested_and_explained():
    assert {row[0] for row in DIRECTIONS} | {"setting"} == set(OutbreakScenario.model_fields)
    assert all(field.title and field.description for field in OutbreakScenario.model_fields.values())


@pytest.mark.parametrize("setting", SETTINGS)
def test_sending_back_the_shown_values_changes_nothing(setting):
    scenario = OutbreakScenario(setting=setting)
    explicit = OutbreakScenario.model_validate_json(scenario.replace(**scenario.levers()).model_dump_json())
    assert simulate_outbreak(explicit).total_cases == simulate_outbreak(scenario).total_cases


def test_switching_setting_drops_only_the_levers_it_does_not_take():
    switched = OutbreakScenario(population=50_000, coverage=0.5).switch(setting="albania-1996")
    assert switched.changes() == {"coverage": 0.5}


@pytest.mark.parametrize("setting", SETTINGS)
def test_tables_add_up_to_the_totals(setting):
    result = simulate_outbreak(OutbreakScenario(setting=setting))
    assert result.weekly["cases"].sum() == pytest.approx(result.totals["cases_to_end_of_run"])
    assert result.weekly_by_subpopulation.sum(axis=1).tolist() == pytest.approx(
        result.weekly["cases"].tolist()
    )
    assert result.by_age["cases"].sum() == pytest.approx(result.total_cases)
    assert set(result.weekly["week_start"].dt.day_of_week) == {0}
    assert result.reported.empty == (setting == "prospective")


def test_response_follows_detection_by_the_delay():
    result = simulate_outbreak(OutbreakScenario(detection_cases=3, response_delay_days=20))
    detected = result.totals["detection_date"]
    assert 3 <= result.cases_before(detected) < 3.3
    assert [(start.date() - detected).days for start in result.rounds["start"]] == [20, 50, 80]
    assert result.cases_without_response == cases(rounds=0)


def test_an_outbreak_that_never_takes_off_has_no_response_and_says_so():
    result = simulate_outbreak(OutbreakScenario(income="high", years_since_opv_stopped=0))
    assert result.rounds.empty and result.totals["first_round_date"] is None
    assert "no response" in result.notes[0]


def test_unfinished_and_regrown_outbreaks_are_flagged():
    assert "still spreading" in simulate_outbreak(OutbreakScenario(rounds=1, simulated_days=365)).notes[0]
    assert "fewer than one" in simulate_outbreak(OutbreakScenario(**REGROWS, simulated_days=1825)).notes[0]


@pytest.mark.parametrize("setting", ["prospective", "albania-1996"])
def test_delay_table_and_map_agree_with_single_runs(setting):
    scenario = OutbreakScenario(setting=setting)
    delay = cost_of_delay(scenario, weeks=3)
    two, three = (cases(setting=setting, response_delay_days=days) for days in (14, 21))
    assert delay.loc[3, ["total_cases", "added_by_this_week"]].tolist() == pytest.approx([three, three - two])
    grid = delay_coverage_map(scenario, [0, 30], [0.5, 0.7])
    assert grid.loc[0.7, 30] == cases(setting=setting, response_delay_days=30, coverage=0.7)


def test_tornado_ends_are_single_runs_and_stay_possible():
    table = tornado(OutbreakScenario(setting="dominican-republic-2000", seasonal_amplitude=12)).set_index(
        "name"
    )
    assert table.loc["r0", "low_value"] == "6" and "narrowed" in table.loc["r0", "note"]
    expected = cases(setting="dominican-republic-2000", seasonal_amplitude=12, r0=13)
    assert table.loc["r0", "cases_at_high"] == expected
    assert table["swing"].is_monotonic_decreasing


def test_random_scenarios_stay_finite_and_within_the_population():
    random = np.random.default_rng(2005)
    schema = OutbreakScenario.model_json_schema()["properties"]
    for _ in range(40):
        levers = {}
        for name in OutbreakScenario().levers():
            kind = schema[name]["anyOf"][0]
            options = kind.get("enum") or [kind[end] for end in ("minimum", "maximum") if end in kind]
            if options and name not in ("round_days", "seasonal_amplitude"):
                levers[name] = options[random.integers(len(options))]
        result = simulate_outbreak(OutbreakScenario(**levers))
        assert result.weekly["cases"].min() >= 0
        assert 0 < result.total_cases < 1.3 * levers["population"] * levers["paralysis_rate"]


@pytest.mark.parametrize(
    ("levers", "message"),
    [
        ({"coverage": 90}, "coverage: .* less than or equal to 1"),
        ({"setting": "albania-1996", "income": "low"}, "income: does not apply to albania-1996"),
        (
            {"income": "high", "campaigns_until_certification": True},
            "campaigns_until_certification: does not",
        ),
        ({"setting": "albania-1996", "r0": 5}, "seasonal_amplitude: .* lower it to 10"),
        ({"round_days": 31}, "round_days: .* overlap"),
        ({"setting": "dominican-republic-2000", "round_days": 60}, "round_days: .* 51 days"),
        ({"target_under_age": 7}, "target_under_age: .* multiple of 5"),
    ],
)
def test_bad_levers_are_refused_by_name(levers, message):
    with pytest.raises(InputError, match=message):
        OutbreakScenario.parse(levers)


def test_bad_sweeps_are_refused():
    with pytest.raises(InputError, match="weeks"):
        cost_of_delay(OutbreakScenario(), weeks=500)
    with pytest.raises(InputError, match="coverage"):
        delay_coverage_map(OutbreakScenario(), coverages=[80])
    with pytest.raises(InputError, match="at most 1000"):
        delay_coverage_map(OutbreakScenario(), delays=range(300))
