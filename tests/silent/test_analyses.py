"""The sweep, the comparison with Wagner and others, and the evidence."""

import numpy as np
import pytest

from polio_engine.errors import InputError
from polio_engine.silent import SilentScenario, compare_waning, simulate_silent, sweep_silent_duration
from polio_engine.silent.evidence import comparisons, list_inputs

BASE = SilentScenario()


@pytest.mark.parametrize(
    "levers", [{}, {"ramp_rate": 0.7, "ramp_years": 12.3, "adult_rate": 0.05, "opv_stop_years": 2}]
)
def test_sweep_points_equal_single_runs(levers):
    scenario = BASE.replace(**levers)
    sweep = sweep_silent_duration(scenario, [0.75, 1.1, 3])
    assert len(sweep) == 12
    for row in sweep.itertuples():
        single = simulate_silent(
            scenario.with_waning(row.waning).replace(jump=row.final_rate - row.ramp_rate)
        )
        assert row.outcome == single.milestones.outcome
        expected = single.milestones.silent_years
        assert row.silent_years == pytest.approx(np.nan if expected is None else expected, nan_ok=True)


def test_default_sweep_holds_the_scenario_and_resolves_the_peak():
    scenario = BASE.replace(waning_depth=0.3, jump=0.77)
    sweep = sweep_silent_duration(scenario)
    assert list(sweep["waning"].unique()) == ["none", "fast-shallow", "intermediate", "slow-deep", "custom"]
    own = sweep[sweep["waning"] == "custom"].set_index("final_rate")
    assert own.loc[scenario.final_rate, "silent_years"] == simulate_silent(scenario).milestones.silent_years
    eradicated = own[own["outcome"] == "eradicated"]
    assert eradicated["silent_years"].is_monotonic_decreasing
    assert 0 < eradicated.index.min() - own[own["outcome"] == "recurrence"].index.max() < 0.005


def test_sweep_can_give_each_curve_the_same_prevalence():
    ramp = sweep_silent_duration(BASE, [2], ramp_end_prevalence=100).set_index("waning")["ramp_rate"]
    assert ramp[["fast-shallow", "intermediate"]].tolist() == pytest.approx([0.45, 0.66], abs=0.015)


@pytest.mark.parametrize("rates", [[], [-1], [float("nan")], [11], [1] * 501])
def test_bad_sweep_rates_are_refused(rates):
    with pytest.raises(InputError, match="final_rates"):
        sweep_silent_duration(BASE, rates)


def measures(table, model, waning):
    return table[(table["model"] == model) & (table["waning"] == waning)].set_index("measure")["value"]


@pytest.mark.parametrize(
    ("serotype", "p", "mean", "spread"), [(1, 0.17, 5.4, 2.2), (2, 0.29, 6.17, 2.5), (3, 0.13, 5.51, 2.7)]
)
def test_titre_curves_match_sampled_individuals(serotype, p, mean, spread):
    """The formulas of appendix 4.1 as printed, for sampled people ten years after infection."""
    titre = np.maximum(2 ** np.random.default_rng(1).normal(mean, spread, 200_000) * np.exp(-0.1 * 10), 1)
    escape = (1 + 10**5.8 / (1 - p)) ** -p
    risk = 1 - escape ** ((1 + 0.038 * (titre - 1) * (1 - np.exp(-1 / 0.038))) / titre)
    days = 25 * 10 ** (-0.0469 * np.log2(titre))
    day = np.linspace(1, 25, 5000)
    area = np.cumsum(np.exp(-((np.log(day) - 4.65) ** 2) / (2 * 1.8**2)) / day)
    rate = 10 ** (-0.0833 * np.log2(titre)) * (np.interp(days, day, area) / days) / (area[-1] / 25)
    expected = [
        risk.mean() / (1 - escape),
        np.average(days, weights=risk) / 25,
        np.average(rate, weights=risk * days),
    ]
    found = measures(compare_waning(serotype, [10]), "Wagner 2014", "slow")
    assert found.tolist() == pytest.approx([*expected, np.prod(expected)], rel=0.01)


def test_compartment_curves_follow_the_waned_share():
    kappa, escape = 0.6 ** (1 / 3), (1 + 10**5.8 / 0.87) ** -0.13
    risk = 0.5 * (1 - escape**kappa) / (1 - escape)
    found = measures(compare_waning(3, [np.log(2) / 0.02]), "Koopman 2017", "slow-deep")
    assert found.tolist() == pytest.approx([risk, kappa, kappa, risk * kappa**2])


def test_titres_wane_to_no_immunity():
    assert measures(compare_waning(3, [200]), "Wagner 2014", "fast").tolist() == pytest.approx([1] * 4)


@pytest.mark.parametrize(
    ("arguments", "field"), [((0,), "serotype"), ((3, [-1]), "years"), ((3, []), "years")]
)
def test_bad_comparison_input_is_refused(arguments, field):
    with pytest.raises(InputError, match=field):
        compare_waning(*arguments)


def test_evidence_marks_table_1_as_fitted_and_reproduces_the_findings_on_silent_circulation():
    rows = comparisons()
    assert len({row.name for row in rows}) == len(rows)
    assert [row.role for row in rows if "Table 1" in row.source] == ["fitted"] * 6
    assert [row.name for row in rows if not row.ok and "Wagner" not in row.name] == []


def test_every_input_has_a_source_unless_assumed():
    inputs = list_inputs().set_index("name")
    assert inputs.index.is_unique
    assert ((inputs["source"] != "") | (inputs["status"] == "assumed")).all()
    assert inputs.loc["first_infection_age", "status"] == "fitted"
