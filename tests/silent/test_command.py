"""`polio silent`."""

import io
import json

import pandas as pd
import pytest

from polio_dashboard.cli import main


@pytest.fixture
def polio(capsys):
    def call(words):
        try:
            code = main(["silent", *words.split()])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return call


def test_json_gives_a_point_of_table_1(polio):
    code, out, err = polio("--waning fast-shallow --serotype 3 --ramp-years 20 --ramp-rate 0.45 --json")
    assert (code, err) == (0, "")
    assert json.loads(out)["first_infections_at_ramp_end"] == pytest.approx(100, rel=0.1)


def test_levers_set_to_zero_are_kept_and_missing_events_are_null(polio):
    _, out, err = polio(
        "--waning slow-deep --waning-rate 0.03 --ramp-rate 0 --jump 0 --opv-stop-years 0 --json"
    )
    answer = json.loads(out)
    assert (answer["scenario"]["waning_rate"], answer["scenario"]["waning_depth"]) == (0.03, 0.6)
    assert (answer["outcome"], answer["last_case_year"]) == ("cases-continue", None)
    assert "OPV does not stop" in err


def test_prevalence_sets_the_ramp_rate(polio):
    answer = json.loads(polio("--ramp-end-prevalence 200 --json")[1])
    assert answer["first_infections_at_ramp_end"] == pytest.approx(200, rel=1e-4)


def test_csv_has_a_row_a_week(polio):
    table = pd.read_csv(io.StringIO(polio("--ramp-years 2 --follow-years 1 --csv")[1]))
    assert len(table) == 3 * 52 + 1
    assert table.loc[0, ["year", "r_eff"]].tolist() == [0, 1]


def test_sweep_is_the_same_as_json_and_csv(polio):
    records = json.loads(polio("--sweep --follow-years 5 --json")[1])
    table = pd.read_csv(io.StringIO(polio("--sweep --follow-years 5 --csv")[1]))
    assert table["outcome"].tolist() == [record["outcome"] for record in records]
    assert table["waning"].nunique() == 4


@pytest.mark.parametrize(
    ("words", "text"),
    [("", "circulates unseen"), ("--sweep --follow-years 2", "slow-deep"), ("--help", "--adult-rate")],
)
def test_plain_output(polio, words, text):
    code, out, _ = polio(words)
    assert code == 0
    assert text in out


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--serotype 4", "serotype"),
        ("--ramp-rate -1", "ramp_rate"),
        ("--ramp-rate 0,4", "--ramp-rate"),
        ("--ramp-years inf", "ramp_years"),
        ("--waning medium", "--waning"),
        ("--ramp-rate 1 --ramp-end-prevalence 300", "not both"),
    ],
)
def test_bad_input_exits_2_and_names_the_field(polio, words, named):
    code, out, err = polio(words)
    assert (code, out) == (2, "")
    assert named in err.splitlines()[-1]
