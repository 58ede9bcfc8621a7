"""Bytes to and from files, and text from bytes."""

import codecs
import os
import secrets
import shutil
from pathlib import Path

from whf import limits
from whf.errors import ModelError

FilePath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WESTERN = "cp1252"


def read(path: FilePath, most: int | None = None) -> bytes:
    """A file's bytes. Given a limit of its own, `most`, the caller gets one more and checks."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read((most or limits.FILE_BYTES) + 1)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or "that is not a file's path"
        raise ModelError(f"Cannot read {str(path)[:200]}: {cause}.") from None
    if most is None:
        check_size(len(data))
    return data


def write(path: FilePath, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    target = Path(path).expanduser().resolve()
    draft = target.parent / f".whf-{secrets.token_hex(8)}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def check_size(size: int, what: str = "The file") -> None:
    if size > limits.FILE_BYTES:
        raise ModelError(
            f"{what} is over the limit of {limits.FILE_BYTES // 10**6} MB; "
            "reduce the states, the regimes or the variants, or save a long record as CSV."
        )


def guess_encoding(data: bytes) -> str:
    """The Unicode encoding that the bytes show, or else Windows' Western code page."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return WESTERN
    return "utf-8"


def decode(data: bytes | str, encoding: str | None = None) -> str:
    """The text, with plain line ends and no byte-order mark. The caller checks its size."""
    if isinstance(data, bytes):
        used = encoding or guess_encoding(data)
        try:
            # Whatever the code page, digits are the same: a byte it lacks only spoils a name.
            data = data.decode(used, "backslashreplace" if used == WESTERN else "strict")
        except LookupError:
            raise ModelError(f"There is no text encoding called {used!r}.") from None
        except UnicodeError:
            raise ModelError(f"The file is not {used} text. Save it as UTF-8.") from None
    text = data.strip("\ufeff\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise ModelError("The file is not text. Save a table as CSV or xlsx, a scenario as JSON.")
    return text
