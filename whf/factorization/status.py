"""What LAPACK says of its own work."""

import numpy as np


def check_status(info: int, routine: str) -> None:
    """Raise as NumPy's own wrappers do. LAPACK returns numbers even for a singular system."""
    if info:
        raise np.linalg.LinAlgError(
            f"LAPACK's {routine} failed with the status {info}: the matrix is singular, or nearly."
        )
