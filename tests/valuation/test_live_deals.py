"""A strip that is under way still prices."""

import numpy as np
import pandas as pd
import pytest

from tests.valuation.markets import mixed_model, steep_forwards
from xlcal import InputError

MODEL = mixed_model()
DAYS = pd.date_range("2025-01-30", "2025-02-06")
NOW = pd.Timestamp("2025-02-03 09:00")
FORWARDS = steep_forwards().iloc[1:]  # January has left the curve


@pytest.mark.parametrize("name", ["Gas", "Basis", "Spot"])
def test_expired_days_are_empty_and_today_is_intrinsic(name):
    value, delta = MODEL.option(name, NOW, DAYS, FORWARDS, 4.0)
    assert np.isnan([*value[:4], *delta[:4]]).all()
    assert (value[4], delta[4]) == pytest.approx((FORWARDS[name].iloc[0] - 4.0, 1.0))
    assert value[5:] == pytest.approx(MODEL.option(name, NOW, DAYS[5:], FORWARDS, 4.0).value)


def test_each_live_day_keeps_its_own_terms_and_past_ones_need_none():
    strikes = [None] * 4 + [1.0, 2.0, 3.0, 4.0]
    forwards = pd.Series(np.linspace(7, 8, 8), DAYS)
    whole = MODEL.spread_option("Gas", "Basis", NOW, DAYS, forwards, FORWARDS, strikes).value
    assert whole[4] == pytest.approx(forwards.iloc[4] - 4.5 - 1.0)
    assert whole[5:] == pytest.approx(
        MODEL.spread_option("Gas", "Basis", NOW, DAYS[5:], forwards[5:], FORWARDS, strikes[5:]).value
    )


def test_a_formula_for_one_expired_day_is_empty_but_still_checks_names():
    assert np.isnan(MODEL.option("Gas", NOW, DAYS[0], 3.0, 3.0)).all()
    assert np.isnan(MODEL.spread_option("Gas", "Oil", NOW, DAYS[:2], 3.0, 3.0)).all()
    assert np.isnan(
        [MODEL.black_vol("Gas", NOW, DAYS[0]), MODEL.terminal_correlation("Gas", "Oil", NOW, DAYS[0])]
    ).all()
    with pytest.raises(InputError, match="no series 'Gaz'"):
        MODEL.black_vol("Gaz", NOW, DAYS[0])


def test_an_hour_that_has_gone_is_expired():
    vols = MODEL.black_vol("Gas", NOW, ["2025-02-03 08:00", "2025-02-03 09:00", "2025-02-03 10:00"])
    assert np.isnan(vols).tolist() == [True, False, False]


def test_paths_leave_past_dates_empty():
    paths = MODEL.simulate(FORWARDS[["Gas"]], NOW, DAYS[::-1], 5)["Gas"]
    assert np.isnan(paths[:, 4:]).all()
    assert paths[:, :4] == pytest.approx(MODEL.simulate(FORWARDS[["Gas"]], NOW, DAYS[:3:-1], 5)["Gas"])
    assert paths[:, 3] == pytest.approx(7.5)
