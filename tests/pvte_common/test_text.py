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


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва", "cp1251"),
        ("Уфа", "cp1251"),
        ("Αθήνα", "cp1253"),
        ("بيروت", "cp1256"),
        ("חיפה", "cp1255"),
        ("東京", "shift_jis"),
        ("北京", "gbk"),
        ("Łódź", "cp1250"),
        ("Gdańsk", "cp1250"),
        ("Plzeň", "cp1250"),
        ("Přerov", "cp1250"),
        ("Győr", "cp1250"),
        ("Muğla", "cp1254"),
        ("Eskişehir", "cp1254"),
    ],
)
def test_another_code_page_is_refused_and_utf8_is_read(name, encoding):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        site_names(name, encoding)
    assert site_names(name, "utf-8") == [name]
    assert site_names("roof", encoding, comment=name) == ["roof"]


@pytest.mark.parametrize(
    "name", ["Zürich", "Málaga", "Besançon", "Gießen", "Évry 30°", "Hämeenlinna"]
)
def test_western_names_are_read(name):
    with warnings.catch_warnings(action="error"):
        assert site_names(name, "cp1252") == [name]


@pytest.mark.parametrize(
    "name", ["Genève", "A Coruña", "São Paulo", "Tromsø", "København", "Forlì", "Umeå"]
)
def test_letters_that_other_pages_use_too_are_shown(name):
    with pytest.warns(UserWarning, match="is read as Windows-1252"):
        assert site_names(name, "cp1252") == [name]


def test_a_site_list_in_another_code_page():
    Path("sites.csv").write_bytes("name,weather\nМосква,a.epw\n".encode("cp1251"))  # noqa: RUF001
    Path("study.toml").write_text('sites_csv = "sites.csv"')
    with pytest.raises(InputError, match=r"sites\.csv is not UTF-8, and its code page"):
        load_study(RunOptions("study.toml"))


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
