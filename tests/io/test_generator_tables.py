import datetime
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.io.sheets import xlsx
from whf import ModelError, limits
from whf.io.tables import Reading, Unclear, parse_generator, parse_schedule, read_generator

STATES = ["dry", "wet", "storm"]
MATRIX = np.array([[-0.75, 0.5, 0.25], [2, -3.5, 1.5], [0, 4, -4]])
FRAME = pd.DataFrame(MATRIX, STATES, STATES)
CLEAN = ",dry,wet,storm\ndry,-0.75,0.5,0.25\nwet,2,-3.5,1.5\nstorm,0,4,-4\n"
BARE = "-0.75,0.5,0.25\n2,-3.5,1.5\n0,4,-4\n"
ROWS = [[None, *STATES], *([name, *row] for name, row in zip(STATES, MATRIX.tolist(), strict=True))]


def savetxt(**options):
    file = io.StringIO()
    np.savetxt(file, MATRIX, **options)
    return file.getvalue()


def to_excel(frame, **options):
    file = io.BytesIO()
    frame.to_excel(file, **options)
    return file.getvalue()


def european(text):
    return text.replace(",", ";").replace(".", ",")


def read(data, **options):
    return parse_generator(data, Reading(**options))


LABELLED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": european(CLEAN).replace(";", "\t"),
    "semicolons and decimal commas": european(CLEAN),
    "semicolons and points": CLEAN.replace(",", ";"),
    "separator line": "sep=;\n" + european(CLEAN),
    "pandas": FRAME.to_csv(),
    "pandas, named index": FRAME.rename_axis("state").to_csv(),
    "pandas, no index": FRAME.to_csv(index=False),
    "pandas, no header": FRAME.to_csv(header=False),
    "pandas, default index": FRAME.reset_index(drop=True).to_csv(),
    "pandas, printed": str(FRAME),
    "pandas, printed with axis names": str(FRAME.rename_axis(index="from", columns="to")),
    "pandas, quoted decimal commas": FRAME.to_csv(decimal=","),
    "R, rows numbered": '"","dry","wet","storm"\n"1",-0.75,0.5,0.25\n"2",2,-3.5,1.5\n"3",0,4,-4\n',
    "R, columns numbered": CLEAN.replace(",dry,wet,storm", '"","V1","V2","V3"'),
    "R, write.table": CLEAN[1:].replace(",", " "),
    "no corner": CLEAN[1:],
    "savetxt with a header": savetxt(header="dry,wet,storm", delimiter=","),
    "markdown": "| | dry | wet | storm |\n|---|---|---|---|\n"
    + "".join(f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.splitlines()[1:]),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Météo\n" + CLEAN.replace("-", "–")).encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "title": "Weather; rates per day, 2024\n\n" + CLEAN,
    "title with a number": "Year,2024,,\n" + CLEAN,
    "footnote": CLEAN + "\nSource: a guess\n",
    "blank rows and columns": "\n\n".join(f",,{x.replace(',', ',,')}," for x in CLEAN.split()),
    "spaces and case": " ,dry ,wet, storm\n DRY , -0.75,0.5 ,0.25\nWet,2,-3.5,1.5\nstorm,0,4,-4",
    "fractions": CLEAN.replace("-0.75", "−3/4").replace("0.25", "1/4").replace("0.5", "½"),
    "blank diagonal": ",dry,wet,storm\ndry,,0.5,0.25\nwet,2,,1.5\nstorm,0,4\n",
    "dashes": ",dry,wet,storm\ndry,-,0.5,0.25\nwet,2,NA,1.5\nstorm,0,4,—\n",
    "blank zero": CLEAN.replace("storm,0,", "storm,,"),
    "rows in another order": FRAME.iloc[[2, 0, 1]].to_csv(),
    "another order, blank diagonal": ",dry,wet,storm\nstorm,0,4,\ndry,,0.5,0.25\nwet,2,,1.5\n",
    "footnote with a year": CLEAN + "Source: a guess, 2024\n",
    "both totals": FRAME.assign(Total=0).to_csv() + "Total,1.25,1,-2.25,0\n",
    "labels on the right": FRAME.assign(state=STATES).iloc[::-1].to_csv(index=False),
    "a column of remarks": FRAME.assign(remark=["a guess", "", "ok"]).to_csv(),
    "row of totals": CLEAN + "Total,1.25,1,-2.25\n",
    "column of totals": FRAME.assign(Sum=0).to_csv(),
    "xlsx": to_excel(FRAME),
    "xlsx, away from the corner": to_excel(FRAME, startrow=3, startcol=2),
    "xlsx, notes first": xlsx(Notes=[["Rates per day"]], Rates=[["Weather"], [], *ROWS]),
    "xlsx, numbers as text": xlsx(Rates=[line.split(";") for line in european(CLEAN).split()]),
}
UNLABELLED = {
    "clean": BARE,
    "semicolons": european(BARE),
    "spaces and decimal commas": european(BARE).replace(";", " "),
    "commas and spaces": BARE.replace(",", ", "),
    "title": "Rates in 2024\n" + BARE.replace(",", " ").replace("\n", " \t\n"),
    "blank diagonal": "\t0.5\t0.25\n2\t\t1.5\n0\t4\t",
    "savetxt": savetxt(),
    "savetxt with comments": savetxt(header="a generator", footer="the end"),
    "pandas": pd.DataFrame(MATRIX).to_csv(),
    "pandas, no index": pd.DataFrame(MATRIX).to_csv(index=False),
    "pandas, no header": pd.DataFrame(MATRIX).to_csv(header=False),
    "pandas, printed": str(pd.DataFrame(MATRIX)),
    "pandas, another order": pd.DataFrame(MATRIX).iloc[[1, 2, 0]].to_csv(),
    "pandas, xlsx": to_excel(pd.DataFrame(MATRIX)),
    "R": '"","V1","V2","V3"\n"1",-0.75,0.5,0.25\n"2",2,-3.5,1.5\n"3",0,4,-4\n',
    "list": str(MATRIX.tolist()),
    "NumPy, printed": str(MATRIX),
    "NumPy, repr": repr(MATRIX.astype("float32")),
    "NumPy, code": "import numpy as np\nQ = np.array([[-3/4, 1 / 2, .25],  # dry\n"
    " [2, -3.5, 1.5],\n [0, 4, -4],\n])",
    "MATLAB": "Q = [-3/4 0.5 0.25; 2, -3.5, 1.5; 0 4 -4];",
    "MATLAB, lines": "% rates\n[-0.75 0.5 ...\n 0.25\n2 -3.5 1.5;\n0 4 -4]",
    "MATLAB, no brackets": "-0.75 0.5 0.25; 2 -3.5 1.5; 0 4 -4",
    "xlsx": xlsx(Rates=MATRIX.tolist()),
}


@pytest.mark.parametrize("name", LABELLED)
def test_labelled_forms(name):
    matrix = read(LABELLED[name])
    assert list(matrix.states) == STATES
    assert matrix.values.tolist() == MATRIX.tolist()


@pytest.mark.parametrize("name", UNLABELLED)
def test_unlabelled_forms(name):
    assert read(UNLABELLED[name]).values.tolist() == MATRIX.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0", [[0]]),
        (",2\n2,", [[-2, 2], [2, -2]]),
        ("\t2\n0,5\t\n", [[-2, 2], [0.5, -0.5]]),
        ("\t2\n1", [[-2, 2], [1, -1]]),
        ("0,0\n1,-1", [[0, 0], [1, -1]]),
        (",0,1\n0,-2,2\n1,1,-1", [[-2, 2], [1, -1]]),
        (",10,20\n20,1,-1\n10,-2,2", [[-2, 2], [1, -1]]),
        (",+,-\n-,1,-1\n+,-2,2", [[-2, 2], [1, -1]]),
        (",é,b\nb,1,-1\ne\u0301,-2,2", [[-2, 2], [1, -1]]),
        (",a,A\nA,1,-1\na,-2,2", [[-2, 2], [1, -1]]),
        ("\t0 in, 1 out\t1 in, 1 out\n0 in, 1 out\t-2\t2\n1 in, 1 out\t1\t-1", [[-2, 2], [1, -1]]),
        ("-1,234;1,234\n1;-1", [[-1.234, 1.234], [1, -1]]),
        ("-1.234;1.234\n0,5;-0,5", [[-1234, 1234], [0.5, -0.5]]),
        ("-1,234\t1,234\n0.5\t-0.5", [[-1234, 1234], [0.5, -0.5]]),
    ],
)
def test_small_tables_that_invite_a_misreading(text, expected):
    assert read(text).values.tolist() == expected


THIRDS = [[-0.66, 0.33, 0.33], [1, -1, 0], [0, 1, -1]]


@pytest.mark.parametrize(
    ("data", "cause", "mend", "expected"),
    [
        (FRAME.T.to_csv(), "transposed", "Transpose it", MATRIX),
        ("to \\ from,a,b\na,,1\nb,2,", "corner", "Transpose it", [[-2, 2], [1, -1]]),
        ("-0.67,0.33,0.33\n1,-1,0\n0,1,-1", "rounding", "Recompute the diagonal", THIRDS),
        ("-0.65,0.33,0.33\n1,-1,0\n0,1,-1", "row 1", "Recompute the diagonal", THIRDS),
        ("-2.001,2\n1,-1", "kill", "Keep it as killing", [[-2.001, 2], [1, -1]]),
        ("0,2\n1,0", "should be -2", "Recompute the diagonal", [[-2, 2], [1, -1]]),
        ("-1,234\t1,234\n1\t-1", "-1234 or -1.234", "Read it as -1234", [[-1234, 1234], [1, -1]]),
        ("-1.234;1.234\n1;-1", "could mean", "Read it as -1.234", [[-1.234, 1.234], [1, -1]]),
        (",a,b\na,,2\nb,,", "from b to a", "Read blanks as 0", [[-2, 2], [0, 0]]),
        (",a,b\na,,\nb,1,", "from a to b", "Read blanks as 0", [[0, 0], [1, -1]]),
        (",a,b\na,-2,2\nc,1,-1", "“c”", "Pair them in order", [[-2, 2], [1, -1]]),
        (",1,2\n1,,3\n2,4,", "names or rates", "Read them as names", [[-3, 3], [4, -4]]),
        (xlsx(A=[[-1, 1], [1, -1]], B=ROWS), "2 sheets", "Read “B”", MATRIX),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_unclear_is_asked_and_can_be_mended(data, cause, mend, expected):
    with pytest.raises(Unclear, match=cause) as caught:
        read(data)
    assert read(data, **caught.value.fixes[mend]).values.tolist() == np.array(expected).tolist()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("regime,start,from,to,rate\na,0,x,y,1", "whole schedule"),
        ("only words", "No rows of numbers"),
        ("-2,2\n1,-1\n1,-1", "3 rows and 2 columns"),
        ("-3,1,2\n1,-1\n0,1,-1", "Line 2 has 2 cells"),
        ("-3 1 2\n1 -1 0\n1 1", "Line 3 has 2 cells"),
        (CLEAN.replace("1.5", "1.5x"), "Line 3, column 4 is “1.5x”"),
        (CLEAN.replace("1.5", "NaN"), "Line 3, column 4"),
        (BARE.replace("2,", "z,"), "Line 2, column 1"),
        (BARE.replace(".", ","), "cells"),
        ("z,2\n1,-1", "Line 1, column 1"),
        ("5,-2,2\n3,1,-1", "2 rows and 3 columns"),
        ("0.9,0.1\n0.5,0.5", "probabilities"),
        ("1,-1\n-2,2", "negative"),
        (",a,a\na,-1,1\na,1,-1", "both named"),
        ("np.array([[-2, 2], [1, -1]]) * dt", "followed by"),
        ("[[-2, 2], [1, -1]", "brackets"),
        ("[-2 2; 1 - 1]", "cells"),
        ("[[-2, 2], [1, __import__('os')]]", "not a number"),
        ('{"model": {}}', "scenario file"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not .*text"),
        (b"\xd0\xcf\x11\xe0 and so on", "xls"),
        (xlsx(A=ROWS)[:900], "damaged"),
        (xlsx(A=[[-1, datetime.date(2024, 1, 3)], [1, -1]]), "row 1, column 2 is a date"),
        (xlsx(A=[["=-B1", 2], [1, -1]]), "formula"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_tables_name_the_cause(data, cause):
    with pytest.raises(ModelError, match=cause):
        read(data)


def test_killing_is_kept_and_noted(tmp_path):
    (tmp_path / "q.csv").write_text(",a,b\na,-3,2\nb,1,-1")
    frame = read_generator(tmp_path / "q.csv")
    assert frame.loc["a"].tolist() == [-3, 2] and list(frame.columns) == ["a", "b"]
    assert "killed" in frame.attrs["notes"][0]


def test_a_code_page_is_noted_and_can_be_chosen(tmp_path):
    (tmp_path / "q.csv").write_text(";да;нет\nда;-2;2\nнет;1;-1", encoding="cp1251")
    assert "encoding" in read_generator(tmp_path / "q.csv").attrs["notes"][0]
    assert list(read_generator(tmp_path / "q.csv", encoding="cp1251").index) == ["да", "нет"]


def test_the_message_names_the_option_that_mends(tmp_path):
    FRAME.T.to_csv(tmp_path / "q.csv")
    with pytest.raises(ModelError, match="transpose=True"):
        read_generator(tmp_path / "q.csv")
    assert read_generator(tmp_path / "q.csv", transpose=True).equals(FRAME)


@pytest.mark.slow
def test_limits():
    assert len(read(pd.DataFrame(np.zeros((limits.STATES,) * 2)).to_csv()).states) == limits.STATES
    with pytest.raises(ModelError, match="reduce the states to 500"):
        read(("0," * 600 + "\n") * 3)
    with pytest.raises(ModelError, match="cells; reduce"):
        read("0," * (limits.TABLE_CELLS + 1))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * (limits.FILE_BYTES + 1))
    with pytest.raises(ModelError, match="Unpacked, the workbook is over"):
        read(packed.getvalue())


@pytest.mark.parametrize("parse", [parse_generator, parse_schedule])
def test_a_long_wrong_file_is_refused_before_its_end_is_read(parse):
    overlong = "x" * 200_000  # reading this line would give another message
    with pytest.raises(ModelError, match=r"too large|needs a header"):
        parse("junk\n" * 1000 + overlong, Reading())


def test_many_skipped_lines_do_not_hide_killing():
    reading = Reading()
    parse_generator("A remark\n" * 30 + "-5,2\n1,-1", reading)
    assert len(reading.notes) == 11 and "killed" in reading.notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "-5%,5%\n1,-1",
        "0%,0%\n1,-1",
        "-1 1/2;1 1/2\n1;-1",
        "-1½;1½\n1;-1",
        "-1 000;1 000\n2;-2",
        "-5%,2%,3%\n1,-2,1\n2,1,-3",
        "-5 a day,2 a day,3 a day\n0,-1,1\n1,1,-2",
    ],
)
def test_an_unreadable_first_row_is_no_header(text):
    with pytest.raises(ModelError, match=r"Line 1, column 1 is .* not a number"):
        read(text)


@pytest.mark.parametrize("header", ["dry,wet", "#REF!,#DIV/0!"])
def test_half_a_matrix_is_not_one_state(header):
    with pytest.raises(ModelError, match="square"):
        read(f"{header}\n1,-1")


def test_numbered_rows_may_have_a_corner():
    assert read("2024 rates,dry,wet\n1,-2,2\n2,1,-1").states == ("dry", "wet")
