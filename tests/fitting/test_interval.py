import numpy as np
import pandas as pd
import pytest
import scipy

import whf
from tests.fitting.records import YEAR, fitted_river, log_of, made
from whf import ModelError
from whf.fitting import jackknife


def test_for_a_mean_it_is_the_t_interval_of_the_blocks_means():
    record = made(3000, "D")
    low, high = whf.fit(record).interval(lambda fit: fit.record.mean(), scale="any")
    means = record.to_numpy().reshape(10, -1).mean(axis=1)
    right = scipy.stats.t.interval(0.95, 9, means.mean(), scipy.stats.sem(means))
    assert (low, high) == pytest.approx(right)


def test_a_rivers_time_short_is_far_less_sure_than_its_arithmetic():
    fitted = whf.fit(fitted_river().record, regimes=4)

    def short(fit):
        return whf.Tank(fit.model(580), 74_000, 74_000).long_run(tol=2e-3).time_short

    (low, high), found = fitted.interval(short), short(fitted)
    assert 0 < low < float(found) < high < 0.2 and high - low > 0.04 > 20 * found.error


def test_each_refit_keeps_the_choices_and_leaves_out_whole_years():
    fitted = whf.fit(
        made(7400, "D", YEAR), classes=(2, 2), time_scale=40, unit="cfs", level_unit="ML"
    )
    refits = list(fitted.refits())
    chosen = {(f.classes, f.time_scale, f.cycle, f.unit, f.level_unit) for f in (fitted, *refits)}
    blank = pd.DataFrame({k: fit.record.isna() for k, fit in enumerate(refits)})
    assert len(chosen) == 1 and len(refits) == 10 and (blank.sum(axis=1) == 1).all()
    assert (blank.groupby(blank.index.year).nunique() == 1).all(axis=None)


def test_a_short_record_has_a_block_for_each_year_and_a_wide_interval():
    short, long = (whf.fit(made(days, "D", YEAR, 0.97)) for days in (1096, 14610))
    widths = [np.ptp(fit.interval(lambda each: each.mean)) for fit in (short, long)]
    assert len(list(short.refits())) == 3 and widths[0] > 2 * widths[1]


def test_a_log_of_states_has_an_interval_round_its_true_rate():
    fitted = whf.fit(log_of([[[-1, 1], [2, -2]]], ["a", "b"], 600))
    low, high = fitted.interval(lambda fit: fit.generators[0, 1, 0])
    assert 1.6 < low < 2 < high < 2.5


@pytest.mark.parametrize(
    ("whole", "parts", "scale", "least", "most"),
    [
        (0.01, [0.001, 0.03] * 5, None, 0, 1),
        (0.01, [0, 0.02] * 5, None, 0, 1),
        (1.0, [1, 0.9] * 5, None, 0, 1),
        (30.0, [3, 90] * 5, None, 0, np.inf),
        (30.0, [0, 90] * 5, None, 0, np.inf),
    ],
)
def test_it_keeps_within_the_answers_range(whole, parts, scale, least, most):
    low, high = jackknife.interval(whole, parts, scale)
    assert least <= low <= whole <= high <= most and low < high


def test_one_block_with_the_only_drought_does_not_open_the_interval_to_everything():
    assert 0.002 < jackknife.interval(1e-3, [1e-9, *[1.1e-3] * 9])[1] < 0.2


def test_an_amount_under_one_may_exceed_one():
    assert jackknife.interval(0.8, [0.7, 0.9] * 5, "positive")[1] > 1


@pytest.mark.parametrize(
    ("question", "options", "cause"),
    [
        (3, {}, "must be a function"),
        (lambda fit: fit.values, {}, "one number"),
        (lambda fit: np.inf, {}, "no interval"),
        (lambda fit: fit.mean, {"scale": "share"}, "run from"),
        (lambda fit: fit.mean, {"scale": "log"}, "must be one of"),
    ],
    ids=range(5),
)
def test_refusals(question, options, cause):
    with pytest.raises(ModelError, match=cause):
        whf.fit(made(300, "D")).interval(question, **options)
