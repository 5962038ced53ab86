"""What the words of a header say about its column."""

import re
import unicodedata
from functools import lru_cache

CURRENCIES = "usd|eur|gbp|gbx|cad|aud|nzd|chf|nok|sek|dkk|pln|czk|huf|ron|jpy|cny|inr|brl|mxn|sgd|zar"
MEASURES = (
    "[kmg]whr?|[kmg]w|mmbtu|dth|gj|therms?|thm?|bbls?|barrels?|gal|gallons?|m?t|tco2e?|tonnes?|tons?|mcf|m3|kg|lb"
)
UNIT_WORDS = f"{CURRENCIES}|{MEASURES}|[$€£¥]|dollars?|euros?|cents?|pence|per|million|btu"
HOUR_WORDS = "he|hb|hours?|hrs?|stunde|heures?|hora|ora|uur|godzina|hodina|timme|tunti|saat"
PRICE_WORDS = "prices?|px|prc|lb?mp|spp|rrp|mcp|smp|preise?|prix|precio|prezzo|preco|prijs|pris|cena|kurs|trdprc"


@lru_cache(maxsize=4096)
def plain(label: str) -> str:
    """Lower-case words without accents, parted by single spaces: `hourEnding (CET)` gives `hour ending cet`."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", label[:200]) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", bare)
    return " ".join(re.findall(r"[^\W_]+|[%#$€£¥]", spaced.lower())).replace("mm btu", "mmbtu")


class Words:
    """A test of labels against a pattern over their plain words."""

    def __init__(self, pattern: str, unless: str = "(?!)") -> None:
        self._pattern, self._unless = (re.compile(rf"(?<!\S)(?:{words})(?!\S)") for words in (pattern, unless))

    def __call__(self, label: str) -> bool:
        words = plain(label)
        return bool(self._pattern.search(words)) and not self._unless.search(words)


_FORWARD = r"(?:front|next|prompt|within|same|near|\d+) (?:day|week|month)"
_NOT_A_TIME = rf"{PRICE_WORDS}|{CURRENCIES}|{MEASURES}|real ?time|ahead|load|demand|volume|zone|flag|{_FORWARD}"

says_time = Words(
    r"\w*(?:dates?|time|datum|stamp|zeit)|(?:date|zeitp|zeitst)\w*|fecha|dato|giorno|mtu|dt|utc|gmt|as ?of|\w*[日時]\w*"
    r"|^data$|(?:day|tag|jour|dia|month|week|period|interval|hour)(?: (?:start|begin|end|of|from)\w*)?$",
    unless=_NOT_A_TIME,
)
says_hour = Words(rf"{HOUR_WORDS}|^h$|hour(?:end|begin)\w*", unless=_NOT_A_TIME)
says_period = Words(r"period\w*|\w*interval|sp|slot|isp|ptu|qh|quarter|viertelstunde|時刻\w*", unless=_NOT_A_TIME)
says_minute = Words("minutes?|^min$")
says_start = Words(r"\w*(?:start|begin)\w*|from|von|hb|debut|inicio")
says_end = Words(
    r"end|ending|ended|\w+end(?:ing|time)\w*|end(?:time|date)|he|to|bis|ende|fin|until", unless="from|start"
)
says_utc = Words("utc|gmt|zulu", unless="local")
says_trade = Words(r"trad\w+|transaction|quote|pricing|assessment|as ?of|business|handelstag|auction")
says_delivery = Words(r"deliver\w*|flow|liefer\w*|opr|operating")
says_other_date = Words(
    r"expir\w*|maturity|contract|strip|publi\w+|updated?|(?:last)?(?:changed|modified|updated?)|created|revis\w+"
    r"|loaded|inserted|download\w*|retrieved|realtime|last trad\w+"
)
says_repeat = Words(r"dst\w*|repeat\w*|duplicate\w*|daylight|summer ?time|time ?zone|tz|^(?:utc )?offset$|^fold$")
says_name = Words(
    r"hubs?|\w*node|(?:settlement|pricing|delivery)? ?point|location|zone|region\w*|area|market|name|series|index"
    r"|commodity|product|country|pipeline|description|variable|bzn|gebiet",
    unless="time zone|type|unit|units",
)
says_contract = Words("symbol|ticker|security|instrument|contract|strip|ric|code|tenor|expiry|maturity|period")
says_summary = Words(
    r"(?:sub|grand )?totals?|sum|summe|average|avg|mean|median|min\w*|max\w*|count|st ?dev|std|highest|lowest"
)
says_price = Words(rf"{PRICE_WORDS}|settle\w*|close|last|vwap|\w*プライス\w*|\w*フライス\w*")
says_only_units = Words(rf"^(?:(?:{UNIT_WORDS}|%|p|c|us|in|string|number|numeric|float|units?)(?: |$))+$")
