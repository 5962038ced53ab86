"""Which of several quoted fields is the price: a settlement beats a close, and a volume is none."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from xlcal.prices.reading.step3_tables import non_prices
from xlcal.prices.reading.words import CURRENCIES, PRICE_WORDS, UNIT_WORDS, Words, plain

# The first that a label has gives its rank, and the lowest rank is taken.
_FIELDS = (
    (8, r"prev\w*|prior|yesterday|vortag\w*"),
    (7, r"open(?:ing)?|high(?:est)?|low(?:est)?|bid|ask|offer|min(?:imum)?|max(?:imum)?|first|eroffnung\w*|erster"
        r"|hoch|tief|(?:tages)?(?:hoch|tief)\w*|geld|brief|ouv(?:erture)?|haut|bas|apertura|maximo|minimo"),
    (2, r"adj(?:usted)?"),
    (0, r"settle(?:ment|d)?(?! point)|sett|abrechnungspreis"),
    (1, r"clos(?:e|ing)|schluss\w*|cloture|cierre|chiusura"),
    (3, r"vwap?|wtd|weighted|wavg"),
    (4, r"last|latest|zuletzt|letzter|dernier|ultimo|trdprc(?: 1)?"),
    (5, rf"{PRICE_WORDS}|mid(?:point)?|average|avg|mean|index|values?|wert"),
)  # fmt: skip
_UNMARKED, _SECONDARY = 5, 7
_RANKS = [(rank, Words(pattern)) for rank, pattern in _FIELDS]
_has_field = Words("|".join(pattern for _, pattern in _FIELDS))
_FILLERS = rf"{UNIT_WORDS}|daily|day|s|today|trade|official|plus|of|the|in|us|volume|total|settlement|point"
_FIELD_WORDS = re.compile(rf"(?<!\S)(?:{'|'.join(pattern for _, pattern in _FIELDS)}|{_FILLERS})(?!\S)")
_is_market_alone = Words(r"^(?:(?:ahead|real|time|da|dam|rt|rtm|spot|hr|hourly|obs|data|quote|assessment)(?: |$))*$")

_CHANGES = r"chg|change[sd]?|pct|percent\w*|returns?|^var$|variation|variacion|\w*anderung"
_COUNTS = r"oi|open ?int\w*|op int|deals|trades|counterparties|companies"
_PARTS = "congestion|cong|loss(?:es)?|mcc|mlc|mcl|mce|mghg|system energy|energy component|^energy$"
_is_change, _is_count, _is_part, _is_bid = map(Words, (_CHANGES, _COUNTS, _PARTS, "bid|ask|offer"))
_is_other_figure = Words(
    rf"{_CHANGES}|{_COUNTS}|{_PARTS}|ids?|ptid|\w*nodeid|version|turnover|umsatz|count|number|nr|#(?! \d)"
    r"|volatility|dividends?|splits"
    r"|flag|efp|efs|block volume|^(?:no|num|n|pos|group|row|unnamed 0|runno|intervention|code|sequence)$"
    r"|^(?:net|voltage|strike)$"
    r"|^(?:year|month|day|week|weekday|quarter|day of week|dow|jahr|monat|(?:contract|delivery) (?:year|month))$",
    unless=r"(?:number|#) \d+",
)
_is_volume = Words(r"\w*volum\w*|(?:ac)?vol|qty|quantity|lots|size|menge|\w*量\w*", unless="weighted|wtd")
_is_share = Words("%", unless=rf"\d+ %|{CURRENCIES}|[$€£]")
_is_energy = Words("^(?:(?:total|cleared|traded|buy|sell) )?[kmg]wh?$")  # a price only for want of any other


@lru_cache(maxsize=4096)
def is_no_price(label: str) -> bool:
    return _is_other_figure(label) or _is_volume(label) or _is_share(label)


def other_figure(label: str) -> str:
    """What it is, if it is a figure that one might take for a price. An id or a year is not."""
    if _is_volume(label) or _is_energy(label) or _is_count(label):
        return non_prices.VOLUME
    if _is_change(label) or _is_share(label):
        return non_prices.RETURN
    if _is_part(label):
        return non_prices.NODAL_PART
    return non_prices.BID if _is_bid(label) else non_prices.named_figure(label) or non_prices.load_or_weather(label)


@lru_cache(maxsize=4096)
def _split(label: str) -> tuple[str, int]:
    """What a label is about, and the rank of its field: `Henry Close` gives `henry` and 1."""
    subject = " ".join(_FIELD_WORDS.sub("", plain(label)).split())
    return subject, next((rank for rank, says in _RANKS if says(label)), _UNMARKED)


def is_field(label: str) -> bool:
    """Whether a label only says what kind of figure this is, as `Close` does, and not whose."""
    return _is_market_alone(_split(label)[0])


def best_fields(labels: Sequence[str], owners: Sequence[str] | None = None, *, named: bool = False) -> list[int]:
    """The positions of the labels that are prices. Of the fields of one owner and subject, only the best is.

    Other labels name series, unless the table is one of quotes or its rows are `named`: then they are further facts.
    """
    figures = [n for n, label in enumerate(labels) if not is_no_price(label)]
    figures = [n for n in figures if not _is_energy(labels[n])] or figures
    ranks = [_split(labels[n])[1] for n in figures if labels[n] and is_field(labels[n])]
    if ranks and min(ranks) < _SECONDARY and (named or max(ranks) >= _SECONDARY):
        figures = [n for n in figures if is_field(labels[n]) or _has_field(labels[n])]
    groups = defaultdict(list)
    for n in figures:
        subject, rank = _split(labels[n])
        groups[owners[n] if owners else "", subject].append((rank, n))
    has_price = {owner for (owner, subject), group in groups.items() if subject and min(group)[0] < _SECONDARY}
    return sorted(
        n
        for (owner, subject), group in groups.items()
        for rank, n in group
        if (subject and not _has_field(labels[n]))
        or (rank == min(group)[0] and (subject or rank < _SECONDARY or owner not in has_price))
    )
