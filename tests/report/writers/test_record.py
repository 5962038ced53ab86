"""The JSON keys are a promise: these may be added to, and never taken away."""

import json

import xlcal
from benchmarks import histories


def test_the_keys_of_format_1():
    prices = histories.prices(times=histories.TRADING_DAYS[:500], count=3)
    fit = xlcal.calibrate(prices, prompt="S1=S3", vol="seasonal", corr="quarterly", outliers=0.01)
    record = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    spot, factor, quarter = record["series"]["S1"], record["factors"]["S3"], record["correlations"][1]
    promised = [
        (record, "format series factors correlations notes removed options"),
        (spot, "model steps first last rate index index_correlation"),
        (spot["rate"], "value error lower upper half_life_days corrected basis fitted regression"),
        (spot["rate"]["corrected"], "value lower upper"),
        (spot["rate"]["fitted"], "value error crude_error"),
        (factor, "vol residuals levels before_outliers"),
        (factor["vol"][0], "bucket months value lower upper n"),
        (factor["levels"][0], "from level theta"),
        (factor["residuals"], "n mean std skewness excess_kurtosis jb jb_p ks ks_p lb lb_p lb_squares lb_squares_p"),
        (quarter, "bucket months value lower upper n"),
        (record["notes"][0], "code series message severity"),
        (record["removed"][0], "series reason start end price next_price residual"),
    ]
    for part, keys in promised:
        assert set(keys.split()) <= set(part)
    assert (record["format"], list(record["series"]), list(record["factors"])) == (1, ["S1", "S2"], ["S1", "S2", "S3"])
    assert (spot["model"], spot["first"], spot["rate"]["value"]) == ("spot-prompt", "1998-01-02", fit.rates.rate["S1"])
    assert factor["vol"][0]["months"] == [11, 12, 1, 2, 3]
    assert factor["vol"][0]["value"] == fit.vols["S3"]["Jan"]
    assert quarter["upper"][2][1] == fit.correlations["S2 / S3 upper"]["May"]
    assert xlcal.calibrate(prices, **record["options"]).to_dict() == record
