"""One generator from a file or a paste, whether it is laid out as a matrix or as a list."""

from whf.errors import ModelError
from whf.io.tables import long_table, transitions
from whf.io.tables.cells import read_sheets
from whf.io.tables.layout import MOST_ROWS
from whf.io.tables.matrix import Matrix, read_matrix, with_numbers
from whf.io.tables.reading import Reading, Unclear
from whf.io.tables.sheet import Sheet, listing


def parse_generator(data: bytes | str, reading: Reading) -> Matrix:
    """Read one generator from a file's bytes or from pasted text.

    Parameters
    ----------
    data : bytes or str
        A table, a list of transitions, a printout or a literal.
    reading : Reading
        The answers to earlier questions. It collects the notes.

    Returns
    -------
    Matrix
        The checked generator, with rows as the "from" states.

    Raises
    ------
    Unclear
        If the table could be read in two ways. Its `fixes` name the options that settle it.
    ModelError
        If it holds no generator.
    """
    sheet = _only_sheet(data, reading, MOST_ROWS + 1)  # one too many, to tell that it is too long
    if not transitions.as_list(sheet, reading):
        return read_matrix(sheet, reading)
    whole = _only_sheet(data, reading, long_table.MOST_ROWS + 1)
    listed = transitions.as_list(whole, reading)
    if listed is None:
        return read_matrix(sheet, reading)
    if long_table.find_header(listed, ("start",)):
        raise ModelError("This lists transitions with start times. Import it as a whole schedule.")
    return long_table.read_regimes(listed, reading, ())[0].matrix


def _only_sheet(data: bytes | str, reading: Reading, most_rows: int) -> Sheet:
    sheets = with_numbers(read_sheets(data, reading, most_rows), reading)
    if len(sheets) > 1:
        names = [sheet.name for sheet in sheets]
        raise Unclear(
            f"The file has numbers on {len(names)} sheets: {listing(names)}.",
            {f"Read “{name}”": {"sheet": name} for name in names[:12]},
        )
    return sheets[0]
