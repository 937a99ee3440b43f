"""`polio outbreak`."""

import io
import json

import pandas as pd
import pytest

from polio_dashboard.cli import main


def test_json_total_is_the_dutch_first_wave_and_the_caution_goes_to_stderr(capsys):
    assert main(["outbreak", "netherlands-1992", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["total_cases"] == pytest.approx(60, rel=0.05)
    assert "second wave" in printed.err


def test_options_set_levers(capsys):
    options = "--rounds 2 --vaccine topv --campaigns-until-certification no --table rounds"
    main(["outbreak", "prospective", *options.split()])
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["vaccine"].tolist() == ["topv", "topv"]


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("weekly", "cases"),
        ("reported", "model_cases"),
        ("ages", "susceptible"),
        ("delay", "added_by_this_week"),
        ("map", "delay_days"),
        ("tornado", "swing"),
        ("inputs", "status"),
    ],
)
def test_tables_print_as_json(capsys, table, column):
    main(["outbreak", "albania-1996", "--table", table, "--json"])
    assert column in json.loads(capsys.readouterr().out)[0]


def test_bad_input_exits_2_naming_the_field(capsys):
    assert main(["outbreak", "prospective", "--coverage", "0,9"]) == 2
    assert "coverage" in capsys.readouterr().err
