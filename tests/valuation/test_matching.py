"""Models matched to quoted Black volatilities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import xlcal
from tests.valuation.markets import TODAY, curved_model, flat_model, mixed_model, years_to
from xlcal import InputError
from xlcal.samples import gas_hubs
from xlcal.valuation import Model, SeriesModel

MODEL = curved_model()
MONTHLY = pd.date_range("2025-01-01", periods=12, freq="MS") + pd.Timedelta(days=24)
OIL = flat_model([SeriesModel("Oil", "black-scholes", 0.0)], {"Oil": 0.3})


def spiky_hub():
    prices = gas_hubs("2022-01-01").STX.rename("Hub")
    return prices * np.where(np.arange(len(prices)) % 47 == 20, 4, 1)


def quotes_from(model, name, expiries, seed, **terms):
    """What the model gives under other volatilities, so that some scales are sure to fit."""
    scales = np.random.default_rng(seed).uniform(0.6, 1.6, (12, 1))
    return replace(model, vols=model.vols * scales).black_vol(name, TODAY, expiries, **terms)


@pytest.mark.parametrize(
    ("model", "name"),
    [*((MODEL, name) for name in ("Gas", "Basis", "Oil", "Spot", "Index", "Curve")), (mixed_model(), "Spot")],
)
@pytest.mark.parametrize("expiries", [MONTHLY, MONTHLY[[8, 2, 5]], MONTHLY + pd.DateOffset(months=1, days=-20)])
def test_every_kind_of_model_gives_the_quotes_back_through_its_block(model, name, expiries):
    quotes = quotes_from(model, name, expiries, len(name))
    matched = Model.from_cells(model.matched(name, TODAY, expiries, quotes).to_cells())
    assert matched.black_vol(name, TODAY, expiries) == pytest.approx(quotes, rel=1e-7)
    assert matched.series == model.series
    assert matched.correlations == pytest.approx(model.correlations, abs=1e-15)
    assert matched.matches == {name: "quotes of 2025-01-10"}


@pytest.mark.parametrize("name", ["Index", "Curve"])
def test_quotes_may_be_on_forwards(name):
    terms = {"delivery": MONTHLY[:6] + pd.offsets.MonthBegin(2), "forward_reversion": 0.4}
    quotes = quotes_from(MODEL, name, MONTHLY[:6], 1, **terms)
    matched = MODEL.matched(name, TODAY, MONTHLY[:6], quotes, **terms)
    assert matched.black_vol(name, TODAY, MONTHLY[:6], **terms) == pytest.approx(quotes, rel=1e-7)


def test_without_reversion_the_months_get_the_textbook_forward_volatilities_and_later_ones_are_untouched():
    expiries, quotes = ["2025-02-01", "2025-03-01", "2025-04-01"], np.array([0.5, 0.45, 0.42])
    years = np.array([0, *map(years_to, expiries)])
    forward_vols = np.sqrt(np.diff(np.append(0, quotes**2) * years) / np.diff(years))
    assert OIL.matched("oil", TODAY, expiries, quotes).vols[:, 0] == pytest.approx([*forward_vols, *[0.3] * 9])


def test_one_quote_scales_its_months_alike_and_no_other_series():
    quote = 1.25 * MODEL.black_vol("Curve", TODAY, "2026-06-01")
    scales = MODEL.matched("Curve", TODAY, "2026-06-01", quote).vols / MODEL.vols
    assert scales == pytest.approx(np.tile([1.25 if "Curve" in name else 1 for name in MODEL.factors], (12, 1)))


def test_a_spot_leaves_a_matched_index_alone_and_matching_the_index_again_unmarks_the_spot():
    monthly = 0.9 * MODEL.black_vol("Index", TODAY, MONTHLY[:4])
    first = MODEL.matched("Index", TODAY, MONTHLY[:4], monthly)
    daily = 1.02 * first.black_vol("Spot", TODAY, MONTHLY[:4])
    both = first.matched("Spot", TODAY, MONTHLY[:4], daily)
    assert both.black_vol("Index", TODAY, MONTHLY[:4]) == pytest.approx(monthly, rel=1e-7)
    assert both.black_vol("Spot", TODAY, MONTHLY[:4]) == pytest.approx(daily, rel=1e-7)
    assert set(both.matches) == {"Spot", "Index"}
    assert set(both.matched("Index", TODAY, MONTHLY[3], 0.6).matches) == {"Index"}
    with pytest.raises(InputError, match=r"too low.*Index is held by an earlier match"):
        first.matched("Spot", TODAY, MONTHLY[3], 0.05)


def test_spikes_stay_as_they_are_and_a_quote_below_their_worth_is_refused():
    model = xlcal.calibrate(spiky_hub(), spikes="separate", level="wandering").model()
    quotes = 1.2 * model.black_vol("Hub", TODAY, MONTHLY[:4])
    matched = model.matched("Hub", TODAY, MONTHLY[:4], quotes)
    assert matched.black_vol("Hub", TODAY, MONTHLY[:4]) == pytest.approx(quotes, rel=1e-7)
    assert matched.factor("Hub").spikes == model.factor("Hub").spikes
    with pytest.raises(InputError, match=r"too low.*spikes are not scaled"):
        model.matched("Hub", TODAY, MONTHLY[1], 0.001)


def test_past_expiries_are_skipped_and_the_check_of_history_no_longer_speaks_for_the_series():
    checked = replace(MODEL, passed={"Oil": 30, "Gas": 7})
    matched = checked.matched("Oil", TODAY, ["2024-12-20", "2025-03-01"], [None, 0.4])
    assert matched.black_vol("Oil", TODAY, "2025-03-01") == pytest.approx(0.4)
    assert matched.passed == {"Gas": 7}


@pytest.mark.parametrize(
    ("expiries", "quotes", "said"),
    [
        (MONTHLY[:4], [0.5, 0.5, 0.2, 0.1], r"quote for 2025-03-25, 20.00%: it is too low for the earlier quotes"),
        (MONTHLY[:4][::-1], [0.1, 0.2, 0.5, 0.5], "quote for 2025-03-25"),
        (MONTHLY[[1, 1]], [0.4, 0.5], "quote for 2025-02-25, 50.00%: it is too high"),
        ([*MONTHLY, "2026-02-25"], [0.4] * 12 + [0.5], "quote for 2026-02-25.*only twelve months"),
        (MONTHLY[:2], [0.4, 45], "quote for 2025-02-25 is 45.*0.45 for 45%"),
        (MONTHLY[:2], [0.4, 0], "quote for 2025-02-25 is 0"),
        (MONTHLY[:2], [0.4, np.nan], "quoted volatility is missing"),
        (MONTHLY[:2], [0.4], "1 volatilities for 2 expiries"),
        (["2024-01-01"], [0.4], "nothing to match"),
    ],
)
def test_quotes_that_cannot_be_are_refused_by_the_first_at_fault(expiries, quotes, said):
    with pytest.raises(InputError, match=said):
        OIL.matched("Oil", TODAY, expiries, quotes)
