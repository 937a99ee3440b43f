"""Each lever's direction, the reading of the events, and bad input."""

import numpy as np
import pytest

from polio_engine.errors import InputError
from polio_engine.silent import LABELS, SilentScenario, ramp_rate_for_prevalence, simulate_silent

BASE = SilentScenario()


def run(**levers):
    return simulate_silent(BASE.replace(**levers))


@pytest.mark.parametrize(
    ("lever", "value", "direction"),
    [
        ("serotype", 1, -1),
        ("waning_rate", 0.05, +1),
        ("waning_depth", 0.35, +1),
        ("first_infection_age", 3.0, +1),
        ("jump", 2, -1),
        ("adult_rate", 0.2, -1),
        ("opv_stop_years", 0.5, +1),
        ("infections_per_case", 2000, +1),
        ("population", 2e6, -1),  # both thresholds come later, when the decline is steeper
        ("eradication_level", 5, -1),
    ],
)
def test_lever_moves_the_silent_duration(lever, value, direction):
    change = run(**{lever: value}).milestones.silent_years - run().milestones.silent_years
    assert direction * change > 0.001


def test_adults_vaccinated_later_help_less():
    prompt, late = (run(adult_rate=0.2, adult_delay_years=wait) for wait in (0, 0.5))
    assert prompt.milestones.silent_years < late.milestones.silent_years < run().milestones.silent_years
    assert late.adult_start_year == pytest.approx(late.milestones.last_case_year + 0.5)


def test_stopping_opv_on_certification_brings_cases_back_if_the_silence_outlasts_it():
    kept, stopped = run(jump=0.48), run(jump=0.48, opv_stop_years=3)
    assert (kept.milestones.outcome, kept.milestones.outlasts_certification) == ("eradicated", True)
    assert stopped.milestones.outcome == "recurrence"
    assert stopped.milestones.recurrence_year > stopped.opv_stop_year == stopped.certification_year
    assert "while it still circulates" in stopped.headline()


def test_neither_virus_returns_once_gone_although_immunity_is_lost():
    result = run(opv_stop_years=3, follow_years=100)
    assert result.reproduction_number()["r_eff"].iloc[-1] > 5
    assert (result.prevalence().loc[30:] == 0).all(axis=None)


def test_the_rule_judges_the_same_silence():
    strict, usual = run(certification_years=1).milestones, run().milestones
    assert strict.silent_years == usual.silent_years
    assert (strict.outlasts_certification, usual.outlasts_certification) == (True, False)


def test_a_run_that_ends_in_silence_gives_a_lower_bound():
    short, longer = run(jump=0.4, follow_years=3), run(jump=0.4, follow_years=6)
    assert short.milestones.outcome == longer.milestones.outcome == "still-silent"
    assert short.milestones.silent_years == pytest.approx(23 - short.milestones.last_case_year)
    assert (short.milestones.outlasts_certification, longer.milestones.outlasts_certification) == (None, True)
    assert short.certification_year is None
    assert "at least" in short.headline()


def test_an_early_recurrence_prevents_certification():
    result = run(jump=0.2)
    assert result.milestones.outcome == "recurrence"
    assert result.certification_year is None


def test_eradication_before_the_yearly_count_falls_is_no_silence():
    result = run(waning_rate=0, ramp_years=0, jump=5, infections_per_case=50)
    assert result.milestones.eradication_year < result.milestones.last_case_year
    assert result.milestones.silent_years == 0
    assert "no silent circulation" in result.headline()


def test_continuing_cases_have_no_silence_and_never_stop_opv():
    result = run(jump=0, opv_stop_years=3)
    assert (result.milestones.silent_years, result.opv_stop_year) == (None, None)
    assert result.headline() == "Paralytic cases continue for all 60 years followed."


def test_vaccination_view_follows_ramp_jump_adults_and_stop():
    rates = run(adult_rate=0.3, adult_delay_years=1, opv_stop_years=4).vaccination()
    seen = rates.iloc[rates.index.get_indexer([10, 20, 21, 23, 27], method="nearest")]
    np.testing.assert_allclose(seen, [[0.21, 0], [0.42, 0], [1.42, 0], [1.42, 0.3], [0, 0]])


def test_everything_a_page_shows_has_words():
    assert set(run().table().columns) <= set(LABELS)
    assert all(
        field.title and field.description.endswith(".") for field in SilentScenario.model_fields.values()
    )


def test_a_named_waning_keeps_other_levers_and_survives_a_round_trip():
    scenario = BASE.replace(jump=2).with_waning("slow-deep")
    assert (scenario.jump, scenario.waning_rate, scenario.waning_depth) == (2, 0.02, 0.6)
    assert SilentScenario.model_validate_json(scenario.model_dump_json()).waning_name == "slow-deep"
    assert scenario.replace(waning_depth=0.5).waning_name == "custom"
    assert scenario.replace(waning_rate=0).waning_name == "none"


@pytest.mark.parametrize(
    ("levers", "message"),
    [
        ({"serotype": 4}, "serotype"),
        ({"ramp_rate": -1}, "ramp_rate.*greater than or equal to 0"),
        ({"jump": float("nan")}, "jump.*finite"),
        ({"follow_years": 1e9}, "follow_years.*250"),
        ({"ramp": 3}, "ramp: not a known field"),
        ({"population": 1e5, "serotype": 2}, "population.*lower infections_per_case"),
        ({"adult_rate": 1, "adult_delay_years": 3, "opv_stop_years": 3}, "adult_delay_years.*shorten"),
    ],
)
def test_bad_levers_are_named(levers, message):
    with pytest.raises(InputError, match=message):
        SilentScenario.parse(levers)


def test_unknown_waning_lists_the_choices():
    with pytest.raises(InputError, match="fast-shallow, intermediate, slow-deep"):
        BASE.with_waning("medium")


@pytest.mark.parametrize(("ramp_years", "prevalence"), [(0, 300), (20, 5000), (20, 0), (20, float("nan"))])
def test_unreachable_prevalence_is_refused(ramp_years, prevalence):
    with pytest.raises(InputError, match="ramp_end_prevalence"):
        ramp_rate_for_prevalence(BASE.replace(ramp_years=ramp_years), prevalence)
