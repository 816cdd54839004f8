import csv
import io
import random

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios.tabular.delimited import text_sheet
from momgrasp.scenarios.tabular.names import NameIndex
from momgrasp.scenarios.tabular.numbers import decimal_mark, parse_degrees, parse_number
from momgrasp.scenarios.tabular.sheet import column_letters
from momgrasp.scenarios.tabular.times import parse_bare_clock, parse_clock, parse_duration


@pytest.mark.parametrize(("point", "group"), [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")])
def test_numbers_come_back_in_every_locale(point, group):
    rng = random.Random(1)
    for _ in range(300):
        value = round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 8), digits := rng.randint(0, 5))
        text = f"{value:,.{digits}f}".translate({ord("."): point, ord(","): group})
        assert parse_number(text, point) == value
        assert decimal_mark([text], point) == point
        try:
            unaided = parse_number(text)
        except ValueError as error:
            assert "could mean" in str(error)
        else:
            assert unaided == value


@pytest.mark.parametrize(("text", "value"), [("−3", -3), ("(2,5)", -2.5), ("7-", -7), ("１２", 12), ("1,5E+03", 1500)])
def test_other_spellings_of_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "1,2,3", "12 5", "5%", "#N/A", "2²", "--1"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        parse_number(text, ".")


def test_both_decimal_marks_prove_nothing():
    assert decimal_mark(["1,5", "2.5"], ".") is None


@pytest.mark.parametrize("text", ["-76.605", "76,605 W", "O 76.605°", "76°36'18\"W", "-76º 36.3'"])
def test_degrees(text):
    assert parse_degrees(text, "ewo") == pytest.approx(-76.605)


def test_clock_times_come_back_in_every_spelling():
    rng = random.Random(2)
    for _ in range(300):
        hour, minute = rng.randrange(24), rng.randrange(60)
        half, twelve = "ap"[hour >= 12], hour % 12 or 12
        forms = [f"{hour}:{minute:02}", f"{hour:02}:{minute:02}:00", f"{hour}h{minute:02}", f"{hour}.{minute:02} hrs"]
        forms += [f"{twelve}:{minute:02}\u202f{half.upper()}M", f"{twelve}.{minute:02} {half}. m."]
        assert {parse_clock(form) for form in forms} == {hour * 60 + minute}
        assert parse_clock(f"{twelve}{half}m") == hour * 60
        assert parse_bare_clock(f"{hour:02}{minute:02}") == hour * 60 + minute


@pytest.mark.parametrize("text", ["7", "7.30", "7:75", "13:00 am", "7:5", "soon"])
def test_what_is_no_clock_time(text):
    assert parse_clock(text) is None


@pytest.mark.parametrize("text", ["1:30", "01:30:00", "90 min", "1,5 h", "1h30", "1 h 30 min", "5400s"])
def test_durations(text):
    assert parse_duration(text, None) == 90


@pytest.mark.parametrize("separator", ",;\t|")
def test_tables_come_back_whatever_their_cells_hold(separator):
    rng = random.Random(3)
    for _ in range(100):
        names = ["a" + "".join(rng.choices("ab ,;|\"'é=", k=5)) + "z" for _ in range(rng.randint(2, 6))]
        rows = [["name", "x", "y"], *([name, f"{rng.random():.2f}".replace(".", ","), "4"] for name in names)]
        csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
        assert [row.cells for row in text_sheet("t", text.getvalue()).rows()] == rows


@pytest.mark.parametrize("last", ["c,5,6", '"c",5,6'])
def test_a_stray_quote_does_not_swallow_rows(last):
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        list(text_sheet("t", f'name,x,y\n"a,1,2\nb,3,4\n{last}\n').rows())


def test_names_match_loosely_only_where_that_is_sure():
    index = NameIndex(["Peña", "Pena", "Café Sur", "=A"])
    assert [index.find(name) for name in ("Pena", "PENA", " cafe sur", "'=A", "")] == [1, None, 2, 3, None]


def test_column_letters():
    assert [column_letters(column) for column in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
