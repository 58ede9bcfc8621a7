import gc
import os

import pytest

# Threads only slow BLAS down on matrices this small. This must precede NumPy's import.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# glibc would hand each large array back to the system, and fault its pages in again for the next.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))

PAGES = ("explore", "tank", "data", "what_if", "learn", "methods")
# Left out of the quick subset, with any test that is marked slow where it stands.
SLOW = tuple(
    f"tests/{start}"
    for start in (
        "browser/",
        *(f"dashboard/{page}/test_screen.py" for page in PAGES),
        "dashboard/files/",
        "dashboard/test_address.py",
        "dashboard/test_calls.py::test_the_",
        "dashboard/test_editors.py",
        "dashboard/test_presets.py",
        "dashboard/test_work.py",
        "dashboard/workers/",
        "io/test_fuzz.py",
        "io/records/test_fuzz.py",
        "methods/grid/test_fronts.py",
        "methods/grid/test_guards.py",
        "methods/grid/test_savings.py",
        "methods/simulation/test_free_level.py::test_reference_values",
        "analysis/test_gradient.py",
        "analysis/test_sensitivity.py::test_a_corner",
        "analysis/test_kinds.py::test_the_inputs_said_not_to_matter",
        "analysis/test_capacity.py::test_the_capacity_is_enough",
        "tank/test_storage.py::test_reference",
        "tank/test_answers.py::test_the_transform_is_the_integral",
        "tank/test_extremes.py",
        "tank/test_sequels.py::test_the_reference_values",
        "tank/test_sequels.py::test_all_three",
        "tank/test_sequels.py::test_a_sweep",
        "tank/test_sequels.py::test_answers_tend",
        "tank/test_passage_law.py::test_the_de",
        "tank/test_passage_law.py::test_a_rare",
        "tank/test_awkward_models.py",
        "tank/test_edges.py::TestAtASwitch",
        "tank/test_simulated_supply.py",
        "test_released.py::test_a_script",
        "test_released.py::test_the_examples",
        "dashboard/test_scripts.py::test_a_script",
        "test_properties.py",
        "test_passage.py::test_reference_values",
        "test_passage.py::test_each_method_is_honest",
        "methods/inversion/test_inversion.py::test_reference_cases",
        "analysis/test_sweep.py::test_a_sweep_equals_its_points",
    )
)


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # or each full collection would scan every library and test


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """By default a worker gets a long run of tests at once, so one would get all the browser's."""
    from xdist.scheduler import WorkStealingScheduling

    return WorkStealingScheduling(config, log) if config.getvalue("dist") == "load" else None
