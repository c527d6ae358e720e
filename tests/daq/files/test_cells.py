import math

import openpyxl
import pytest

from daq.errors import FileError
from daq.files.cells import number
from daq.files.decode import read_text
from daq.files.table import Row, read_table
from tests.daq.files.runs import save


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,5", ".", 1.5), ("1,234", ",", 1.234), ("1,234", ".", 1234), ("1.234,5", ",", 1234.5), ("−2", ".", -2),
        ("1 234,5", ",", 1234.5), ("1'234.5", ".", 1234.5), ("(1.5)", ".", -1.5), ("1.5-", ".", -1.5),
        ("１２.５", ".", 12.5), ("1,5E-3", ",", 0.0015), ("1.5D+02", ".", 150), ("TRUE", ".", 1),
    ],
)  # fmt: skip
def test_numbers_as_people_spell_them(cell, decimal, value):
    assert number(cell, decimal) == value


@pytest.mark.parametrize(
    "cell", ["", "-", "1.2.3", "1,23,4", "1_000", "1e", "nan", "01.02.2024", "2²", "--1"]
)
def test_what_is_not_a_number(cell):
    assert math.isnan(number(cell))


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        *(
            (each, 'name = "Lüfter µm 30°"\n')
            for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
        ),
        ("cp1252", "7.2 @ 238°\n"),
        ("cp1252", "Größe, Pressão, m/s²\n"),
        ("cp1251", "Время;Ускорение подшипника;Тахометр\n"),
        ("cp932", "時間,加速度センサー,回転パルス\n"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_read_text(tmp_path, encoding, text, end):
    assert read_text(save(tmp_path, text[:-1], "1", end=end, encoding=encoding)) == text + "1\n"


def test_a_stated_encoding_is_used_and_a_wrong_one_names_the_line(tmp_path):
    path = save(tmp_path, "a", "Čas", encoding="cp1250")
    assert read_text(path, "cp1250") == "a\nČas\n"
    with pytest.raises(FileError, match="line 2"):
        read_text(path, "utf-8")


def test_binary_is_not_text(tmp_path):
    (tmp_path / "job.toml").write_bytes(bytes(range(256)))
    with pytest.raises(FileError, match="not a text file"):
        read_text(tmp_path / "job.toml")


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ","), (" ", ".")])
def test_a_small_table(tmp_path, delimiter, mark):
    lines = ["Rotor", "", "mass|radius|angle|z|", "g|mm|deg|mm", "1.5|100|0|-2", "", "# spare", "2|120|90"]
    table = read_table(save(tmp_path, *(line.replace(".", mark).replace("|", delimiter) for line in lines)))
    assert (table.names, table.units, table.decimal) == (
        ("mass", "radius", "angle", "z"),
        ("g", "mm", "deg", "mm"),
        mark,
    )
    assert table.rows == (Row(5, (f"1{mark}5", "100", "0", "-2")), Row(8, ("2", "120", "90", "")))


def test_a_table_without_headings_and_with_units_in_its_cells(tmp_path):
    table = read_table(save(tmp_path, "1.5 oz,10 in,30°,0 in", "2 oz,8 in,90°,5 in"))
    assert table.names == ()
    assert table.rows[0] == Row(1, ("1.5 oz", "10 in", "30°", "0 in"))


@pytest.mark.parametrize("faulty", ["x,y,?,1", "1,,,"])
def test_a_faulty_first_row_of_a_table_is_not_passed_over(tmp_path, faulty):
    table = read_table(save(tmp_path, "mass,radius,angle,z", faulty, "1,2,3,4"))
    assert table.names[0] == "mass"
    assert [row.line for row in table.rows] == [2, 3]


def test_a_table_in_a_workbook_keeps_the_sheets_row_numbers(tmp_path):
    book = openpyxl.Workbook()
    for row, cells in ((3, ["mass", "radius"]), (4, [1.234, 100])):
        for column, cell in enumerate(cells, 2):
            book.active.cell(row, column, cell)
    book.save(tmp_path / "masses.xlsx")
    table = read_table(tmp_path / "masses.xlsx")
    assert table.names == ("mass", "radius")
    assert [(row.line, [number(cell, table.decimal) for cell in row.cells]) for row in table.rows] == [
        (4, [1.234, 100])
    ]
