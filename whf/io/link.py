"""A scenario as one word for the address bar: its JSON, compressed, in URL-safe Base64."""

import base64
import json
import zlib

import numpy as np

from whf import limits
from whf.errors import ModelError
from whf.io import disk, json_text, scenario_file, sizes
from whf.scenario import Scenario

PARAMETER = "s"  # as in /tank?s=...

_TOO_LARGE = (
    f"This scenario is too large for a link, which holds {limits.LINK_CHARACTERS:,} characters "
    f"and {limits.LINK_ENTRIES:,} matrix entries. Save it as a file to keep or share it."
)
_DAMAGED = "The link is damaged or cut short. Copy the whole address again, or ask for the file."


def encode(scenario: Scenario) -> str:
    """Pack a scenario into the value of a link's parameter, as in ``/tank?s=…``.

    Parameters
    ----------
    scenario : Scenario

    Returns
    -------
    str
        URL-safe text, which `decode` turns back into an equal scenario.

    Raises
    ------
    ModelError
        If it would be too long for a link.

    Examples
    --------
    >>> from whf.io import link
    >>> scenario = whf.Scenario(whf.Model([[[-2, 2], [1, -1]]], [], [2, -3]))
    >>> link.decode(link.encode(scenario)) == scenario
    True
    """
    if any(map(_cannot_fit, (scenario, *scenario.variants))):
        raise ModelError(_TOO_LARGE)
    data = json.dumps(scenario_file.to_json(scenario), separators=(",", ":")).encode()
    token = base64.urlsafe_b64encode(zlib.compress(data)).decode().rstrip("=")
    if len(token) > limits.LINK_CHARACTERS or len(data) > limits.FILE_BYTES:
        raise ModelError(_TOO_LARGE)
    return token


def decode(token: str, *, dashboard: bool = False) -> Scenario:
    """Unpack the scenario in a link.

    Parameters
    ----------
    token : str
        The value of the link's parameter.
    dashboard : bool
        Hold it to the dashboard's limits, which are lower than the library's.

    Raises
    ------
    ModelError
        If the link is damaged, or asks for too much. Sizes are checked before anything is built.
    """
    if len(token) > limits.LINK_CHARACTERS:
        raise ModelError(_TOO_LARGE)
    unpacker = zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.urlsafe_b64decode(token + "=="), limits.FILE_BYTES + 1)
    except (ValueError, zlib.error):
        raise ModelError(_DAMAGED) from None
    disk.check_size(len(data), "Unpacked, the link")
    if not unpacker.eof:  # the checksum comes last
        raise ModelError(_DAMAGED)
    sizes.check_link_text(data)
    parsed = json_text.parse(disk.decode(data, "utf-8"))
    sizes.check_link_matrices(parsed)
    return scenario_file.from_json(parsed, dashboard=dashboard)


def _cannot_fit(scenario: Scenario) -> bool:
    """A link is made after every edit, so do not spend seconds on packing what is far too large."""
    if scenario.plumbing:  # its matrices are not written
        return False
    entries = scenario.model.generators
    return (
        entries.size > limits.LINK_ENTRIES or len(np.unique(entries)) > limits.LINK_CHARACTERS // 2
    )
