Attribute VB_Name = "XlcalFormulas"
' Generated from the formula registry.
Option Explicit

Public Function XLCAL_RATES(prices As Variant, Optional options As Variant) As Variant
    XLCAL_RATES = XlcalCalculate("XLCAL_RATES", Array(prices, options))
End Function

Public Function XLCAL_VOLS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_VOLS = XlcalCalculate("XLCAL_VOLS", Array(prices, options))
End Function

Public Function XLCAL_CORRS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_CORRS = XlcalCalculate("XLCAL_CORRS", Array(prices, options))
End Function

Public Function XLCAL_PROMPTCORRS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_PROMPTCORRS = XlcalCalculate("XLCAL_PROMPTCORRS", Array(prices, options))
End Function

Public Function XLCAL_LEVELS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_LEVELS = XlcalCalculate("XLCAL_LEVELS", Array(prices, options))
End Function

Public Function XLCAL_STATS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_STATS = XlcalCalculate("XLCAL_STATS", Array(prices, options))
End Function

Public Function XLCAL_RESIDUALS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_RESIDUALS = XlcalCalculate("XLCAL_RESIDUALS", Array(prices, options))
End Function

Public Function XLCAL_NOTES(prices As Variant, Optional options As Variant) As Variant
    XLCAL_NOTES = XlcalCalculate("XLCAL_NOTES", Array(prices, options))
End Function

Public Function XLCAL_ADVICE(prices As Variant, Optional options As Variant) As Variant
    XLCAL_ADVICE = XlcalCalculate("XLCAL_ADVICE", Array(prices, options))
End Function

Public Function XLCAL_STABILITY(prices As Variant, Optional options As Variant) As Variant
    XLCAL_STABILITY = XlcalCalculate("XLCAL_STABILITY", Array(prices, options))
End Function

Public Function XLCAL_REMOVED(prices As Variant, Optional options As Variant) As Variant
    XLCAL_REMOVED = XlcalCalculate("XLCAL_REMOVED", Array(prices, options))
End Function

Public Function XLCAL_OUTLIERS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_OUTLIERS = XlcalCalculate("XLCAL_OUTLIERS", Array(prices, options))
End Function

Public Function XLCAL_PRICES(prices As Variant, Optional options As Variant) As Variant
    XLCAL_PRICES = XlcalCalculate("XLCAL_PRICES", Array(prices, options))
End Function

Public Function XLCAL_CORRMATRIX(prices As Variant, Optional options As Variant, Optional month As Variant) As Variant
    XLCAL_CORRMATRIX = XlcalCalculate("XLCAL_CORRMATRIX", Array(prices, options, month))
End Function

Public Function XLCAL_MODEL(prices As Variant, Optional options As Variant) As Variant
    XLCAL_MODEL = XlcalCalculate("XLCAL_MODEL", Array(prices, options))
End Function

Public Function XLCAL_FITRATES(prices As Variant, Optional options As Variant) As Variant
    XLCAL_FITRATES = XlcalCalculate("XLCAL_FITRATES", Array(prices, options))
End Function

Public Function XLCAL_FITLEVELS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_FITLEVELS = XlcalCalculate("XLCAL_FITLEVELS", Array(prices, options))
End Function

Public Function XLCAL_FITSTATS(prices As Variant, Optional options As Variant) As Variant
    XLCAL_FITSTATS = XlcalCalculate("XLCAL_FITSTATS", Array(prices, options))
End Function

Public Function XLCAL_FITMODEL(prices As Variant, Optional options As Variant) As Variant
    XLCAL_FITMODEL = XlcalCalculate("XLCAL_FITMODEL", Array(prices, options))
End Function

Public Function XLCAL_LOOKUP(model As Variant, what As Variant, series As Variant, Optional when As Variant, Optional other As Variant) As Variant
    XLCAL_LOOKUP = XlcalCalculate("XLCAL_LOOKUP", Array(model, what, series, when, other))
End Function

Public Function XLCAL_BLACKVOL(model As Variant, series As Variant, value_date As Variant, expiry As Variant, Optional delivery As Variant, Optional forward_reversion As Variant, Optional labelled As Variant) As Variant
    XLCAL_BLACKVOL = XlcalCalculate("XLCAL_BLACKVOL", Array(model, series, value_date, expiry, delivery, forward_reversion, labelled))
End Function

Public Function XLCAL_TERMCORR(model As Variant, series_a As Variant, series_b As Variant, value_date As Variant, expiry As Variant, Optional delivery As Variant, Optional delivery_b As Variant, Optional forward_reversion As Variant) As Variant
    XLCAL_TERMCORR = XlcalCalculate("XLCAL_TERMCORR", Array(model, series_a, series_b, value_date, expiry, delivery, delivery_b, forward_reversion))
End Function

Public Function XLCAL_FORWARD(model As Variant, series As Variant, forwards As Variant, value_date As Variant, spot_date As Variant, spot As Variant, delivery As Variant) As Variant
    XLCAL_FORWARD = XlcalCalculate("XLCAL_FORWARD", Array(model, series, forwards, value_date, spot_date, spot, delivery))
End Function

Public Function XLCAL_OPTION(model As Variant, series As Variant, value_date As Variant, expiry As Variant, forward As Variant, strike As Variant, Optional kind As Variant, Optional interest As Variant, Optional show As Variant, Optional delivery As Variant, Optional forward_reversion As Variant) As Variant
    XLCAL_OPTION = XlcalCalculate("XLCAL_OPTION", Array(model, series, value_date, expiry, forward, strike, kind, interest, show, delivery, forward_reversion))
End Function

Public Function XLCAL_SPREADOPTION(model As Variant, series_a As Variant, series_b As Variant, value_date As Variant, expiry As Variant, forward_a As Variant, forward_b As Variant, Optional strike As Variant, Optional ratio As Variant, Optional kind As Variant, Optional interest As Variant, Optional show As Variant, Optional delivery As Variant, Optional delivery_b As Variant, Optional forward_reversion As Variant) As Variant
    XLCAL_SPREADOPTION = XlcalCalculate("XLCAL_SPREADOPTION", Array(model, series_a, series_b, value_date, expiry, forward_a, forward_b, strike, ratio, kind, interest, show, delivery, delivery_b, forward_reversion))
End Function

Public Function XLCAL_SIMULATE(model As Variant, forwards As Variant, value_date As Variant, dates As Variant, Optional paths As Variant, Optional seed As Variant, Optional show As Variant, Optional percentiles As Variant, Optional forward_reversion As Variant) As Variant
    XLCAL_SIMULATE = XlcalCalculate("XLCAL_SIMULATE", Array(model, forwards, value_date, dates, paths, seed, show, percentiles, forward_reversion))
End Function

Public Function XLCAL_WHY(cell As Variant) As Variant
    XLCAL_WHY = XlcalReason(cell)
End Function

Public Function XLCAL_VERSION() As Variant
    XLCAL_VERSION = XlcalCalculate("XLCAL_VERSION", Array())
End Function
