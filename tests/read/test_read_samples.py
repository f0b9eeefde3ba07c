from pathlib import Path

import pytest

from hicseg import InputError
from hicseg.read.samples import read_conditions, read_sheet

PLAIN = "file,condition\nb.cool,01\nmaps/a 1.cool,Müller\nc.mcool::/r/10,01\n"


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "maps").mkdir()
    for name in ("b.cool", "maps/a 1.cool", "c.mcool"):
        (tmp_path / name).touch()

    def save(text, encoding="utf-8"):
        (tmp_path / "sheet.csv").write_bytes(text.encode(encoding))
        return tmp_path / "sheet.csv"

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(PLAIN, "utf-8"), (PLAIN.replace("\n", "\r\n"), "utf-8-sig"), (PLAIN, "cp1252"),
     (PLAIN.replace(",", "\t"), "utf-16"), (PLAIN.replace("\n", "\r"), "utf-8"),
     ("sep=;\n" + PLAIN.replace(",", ";").replace("\n", ";;\n;;;\n"), "utf-8"),
     ("The file and condition of each map,\n\n" + PLAIN.replace(",", " ,\xa0"), "utf-8"),
     (f"```csv\n{PLAIN}```\n", "utf-8"),
     ("#" + PLAIN.replace("maps/", "# old.cool,x\nmaps\\"), "utf-8"),
     (',Condition ,Notes,FILE\n1,01,"two\nlines, too",b.cool\n2,"Müller",,"maps/a 1.cool"\n'
      "3,01,5' end,c.mcool::/r/10", "utf-8"),
     (PLAIN.replace(",", "  ").replace("maps/a 1.cool", '"maps/a 1.cool"'), "utf-8")],
)  # fmt: skip
def test_every_way_of_saving_gives_the_same_conditions(sheet, tmp_path, text, encoding):
    found = read_conditions(sheet(text, encoding))
    assert [(name, [row.location for row in rows]) for name, rows in found.items()] == [
        ("01", [f"{tmp_path}/b.cool", f"{tmp_path}/c.mcool::/r/10"]),
        ("Müller", [f"{tmp_path}/maps/a 1.cool"]),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [("b.cool,x\nc.mcool,y\n", "no header"), ("file,group\nb.cool,x\n", "named condition"),
     ("file,condition\n", "no samples"), ("file,condition\nb.cool,x\nc.mcool,x", "two or more"),
     ("file,condition,File\n", "two columns"), (PLAIN + ",x", "line 5 names no file"),
     (PLAIN + "d.cool,", "line 5 names no condition"), (PLAIN + "d.cool,x", "line 5: there is no"),
     (PLAIN + "./b.cool,x", "repeats the file of line 2"), (PLAIN + "d.cool,müller", "in case"),
     (PLAIN + "d.cool,\uff10\uff11", "in case"),
     (PLAIN + "d.cool,day 1,5", "more cells"), (PLAIN + "#REF!,x", "cannot be a file"),
     (PLAIN + 'd.cool,"a\tb"', "cannot be a condition"), ("PK\x03\x04", "workbook"),
     ('file,condition,note\nb.cool,x,"open\nc.mcool,y,\n', "never closed")],
)  # fmt: skip
def test_a_faulty_sheet_is_refused(sheet, text, message):
    with pytest.raises(InputError, match=message):
        read_conditions(sheet(text))


def test_the_matrix_column_is_relative_to_the_working_directory(sheet):
    (row,) = read_sheet(sheet("sample\tmatrix\nNA\tdata/x.cool\n"))
    assert (Path(row.location), row.cells["sample"]) == (Path("data/x.cool"), "NA")
