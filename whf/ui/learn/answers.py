"""The true value that each step compares itself with."""

from whf import words
from whf.analysis.quantities import Approximation
from whf.studies.entry import Entry
from whf.studies.learn.nodes import trials
from whf.studies.methods.accuracy import Trial, distances
from whf.ui import messages, work
from whf.ui.learn import latex
from whf.ui.methods.running import reference


def exact(entry: Entry, tol: float | None = None) -> Approximation:
    """The entry's value, with a warning on the page if it missed its tolerance."""
    found = work.run("Solving for the true value", Entry.solve, entry, tol=tol)
    if not found.converged:
        messages.warn(f"The computed value may be off by up to {words.bound(found.error)}.")
    return found


def every_order(entry: Entry) -> tuple[dict[str, list[Trial]], Trial]:
    """Each method's runs, and the reference that the Methods page measures them against too."""
    return work.run("Running every method", trials, entry), reference(entry)


def verdict(trial: Trial, best: Trial) -> str:
    """A sentence on the run's error, in Markdown."""
    error = float(distances([trial], best)[0])
    return (
        f"The result is {'within' if error <= best.error else 'off by'} ${latex.number(error, 2)}$."
    )
