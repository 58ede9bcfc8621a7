"""Files that are not text: read NumPy's arrays, and name the formats that cannot be read."""

import io
import zipfile

import numpy as np

from whf import limits
from whf.errors import ModelError
from whf.io import disk
from whf.io.tables import workbook
from whf.io.tables.reading import Reading
from whf.io.tables.sheet import Row, Sheet, check_cells, listing

_ZIP, _NPY = b"PK\x03\x04", b"\x93NUMPY"
_AS_CSV = "Save the matrix as CSV, or paste it as it prints."
_OTHERS = {  # by the bytes that each starts with
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or has a password. Save it as plain xlsx.",
    b"MATLAB 5.0 MAT": f"a MATLAB .mat file. {_AS_CSV}",
    b"MATLAB 7.3 MAT": f"a MATLAB .mat file. {_AS_CSV}",
    b"\x89HDF": f"an HDF5 file. {_AS_CSV}",
    b"HDF5-based Julia": f"a Julia .jld2 file. {_AS_CSV}",
    b"\x1f\x8b": f"a gzip file, such as R's .rds or .RData. {_AS_CSV}",
    b"\x80\x04\x95": f"a Python pickle, which is never opened here. {_AS_CSV}",
    b"\x80\x05\x95": f"a Python pickle, which is never opened here. {_AS_CSV}",
    b"PAR1\x15": f"a Parquet file. {_AS_CSV}",
    b"%PDF-": "a PDF. Copy the matrix from it, and paste that.",
}
_ARCHIVES = {  # by a member that each holds
    "content.xml": "an OpenDocument file. Save it as xlsx or CSV.",
    "word/document.xml": "a Word document. Copy the table from it, and paste that.",
    "xl/workbook.bin": "a binary .xlsb workbook. Save it as plain xlsx.",
    "Index/Document.iwa": "a Numbers file. Export it as xlsx or CSV.",
    "format.npy": "a SciPy sparse matrix in an .npz file. Save its .toarray() instead.",
}
SIGNATURES = (_ZIP, _NPY, *_OTHERS)


def read_sheets(data: bytes, reading: Reading) -> list[Sheet]:
    """A workbook's sheets or an .npz file's arrays: all, or the one that `reading` names."""
    for signature, what in _OTHERS.items():
        if data.startswith(signature):
            raise ModelError(f"This is {what}")
    try:
        sheets = _unpack(data, reading) if data.startswith(_ZIP) else [_array(data, "")]
    except ModelError:
        raise
    except Exception:  # openpyxl and zipfile report a damaged file with errors of a dozen types
        raise ModelError(
            "The file is damaged or cut short. Save it again, as xlsx or CSV."
        ) from None
    if reading.sheet is None:
        return sheets
    names = [sheet.name for sheet in sheets]
    if reading.sheet not in names:
        raise ModelError(f"There is no sheet “{reading.sheet}”, only {listing(names)}.")
    return [sheets[names.index(reading.sheet)]]


def _unpack(data: bytes, reading: Reading) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        for member, what in _ARCHIVES.items():
            if member in names:
                raise ModelError(f"This is {what}")
        disk.check_size(
            sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook"
        )
        if all(name.endswith(".npy") for name in names):
            return _arrays(
                {name.removesuffix(".npy"): archive.read(name) for name in names}, reading
            )
    if "[Content_Types].xml" not in names:
        raise ModelError(f"This is a zip archive of {listing(names)}. Unpack it, and choose one.")
    return list(workbook.read_sheets(data, reading))


def _arrays(members: dict[str, bytes], reading: Reading) -> list[Sheet]:
    sheets, refusals, cells = [], [], 0
    for name, data in members.items():
        try:
            sheets.append(_array(data, name))
        except ModelError as error:
            refusals.append(error)
            reading.note(f"The array “{name[:30]}” was skipped: it is no square matrix.", "skipped")
        else:
            check_cells(cells := cells + len(sheets[-1].rows) ** 2)
    if not sheets:
        raise ModelError(f"This .npz file holds no square matrix. {refusals[0]}")
    return sheets


def _array(data: bytes, name: str) -> Sheet:
    """The header is checked first, as it may promise any size, or pickled objects."""
    file, npy = io.BytesIO(data), np.lib.format
    first_version = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
        file
    )
    if dtype.kind not in "iuf" or len(shape) != 2 or not shape[0] == shape[1] <= limits.STATES:
        raise ModelError(
            f"The NumPy array{f' “{name[:30]}”' * bool(name)} has shape {shape} and type {dtype}. "
            f"A generator is a square matrix of numbers, with at most {limits.STATES} states."
        )
    values = np.load(io.BytesIO(data), allow_pickle=False).astype(float)
    rows = [Row(k + 1, row) for k, row in enumerate(values.tolist())]
    return Sheet(rows, name, size=len(rows))
