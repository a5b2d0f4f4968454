import warnings
from pathlib import Path

import pytest

from pipelines.study.run_options import RunOptions
from pipelines.study.study_file import load_study
from pvte_common.errors import InputError
from pvte_common.text import tidy_table


def site_names(name, encoding, comment=""):
    study = f'# {comment}\n[sites."{name}"]\nweather = "a.epw"\n'
    Path("study.toml").write_bytes(study.encode(encoding))
    return list(load_study(RunOptions("study.toml")).sites)


WESTERN = "Zürich", "Besançon", "Gießen", "Évry 30°", "A Coruña", "São Paulo", "Tromsø", "ÅÄÖ"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", [*WESTERN, "Уфа", "Αθήνα", "بيروت", "東京", "Łódź"])
def test_unicode_is_read_without_a_word(name, encoding):
    with warnings.catch_warnings(action="error"):
        assert site_names(name, encoding) == [name]


def test_utf8_that_looks_odd_is_not_taken_for_windows_1252():
    Path("sites.csv").write_bytes("name,weather\nZürich,a.epw\nУфа,a.epw\n".encode())  # noqa: RUF001
    assert list(load_study(RunOptions({"sites_csv": "sites.csv"})).sites) == ["Zürich", "Уфа"]


@pytest.mark.parametrize("name", WESTERN)
def test_windows_1252_is_read_and_its_letters_are_shown(name):
    word = next(word for word in name.split() if not word.isascii())
    with pytest.warns(UserWarning, match=f"read as Windows-1252, which gives {word}"):
        assert site_names(name, "cp1252") == [name]


def test_another_code_page_is_never_misread_in_silence():
    with pytest.warns(UserWarning, match="gives Ìîñêâà. If that is misspelt, save it as UTF-8"):
        site_names("Москва", "cp1251")
    with warnings.catch_warnings(action="error"):
        assert site_names("roof", "cp1251", comment="Москва") == ["roof"]
    for name, encoding in (("東京", "shift_jis"), ("roof", "utf-16-le")):
        with pytest.raises(InputError, match=r"study\.toml: .* Save it as UTF-8"):
            site_names(name, encoding, comment="\u3000")


def test_bad_toml_is_shown_by_its_line():
    Path("study.toml").write_text("hourly = true\nhourly = false\n")
    with pytest.raises(InputError, match=r"line 2 \(hourly = false\)\. Give each key"):
        load_study(RunOptions("study.toml"))


@pytest.mark.parametrize(
    ("row", "tidy"),
    [
        ("01.02.2021;2,5;-0,25", "01.02.2021,2.5,-0.25"),
        ("3;1.234;1.234,5", "3,1234,1234.5"),
        ("3;1 234,5;2", "3,1234.5,2"),
        ("33.9,35.5;2,5;1", '"33.9,35.5",2.5,1'),
        ("3;rain,wind;2,5", '3,"rain,wind",2.5'),
    ],
)
def test_a_row_far_down_a_table_of_semicolons(row, tidy):
    assert (
        tidy_table("a;b;c\n" + "1;2,5;3\n" * 600 + row)
        == "a,b,c\n" + "1,2.5,3\n" * 600 + tidy + "\n"
    )


@pytest.mark.parametrize("separator", ";\t|")
def test_a_title_and_rows_of_unequal_length_do_not_hide_the_separator(separator):
    text = "Sites, 2024\nname;latitude;weather\nLisbon;38,7;pvgis\nRoof;1,5\nbeirut\n"
    rows = tidy_table(text.replace(";", separator)).splitlines()
    assert rows[1:] == ["name,latitude,weather", "Lisbon,38.7,pvgis", "Roof,1.5", "beirut"]
