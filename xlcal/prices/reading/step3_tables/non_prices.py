"""Which figures are no prices, going by their names and units. `derived_figures` goes by their numbers."""

import re
from collections.abc import Sequence

from xlcal.errors import some_of
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.words import CURRENCIES, MEASURES, PRICE_WORDS, UNIT_WORDS, Words, says_price

VOLUME, REVENUE, RATIO, RETURN = "a volume", "a revenue", "a ratio", "a return or change"
MOVING_AVERAGE, NODAL_PART, STATISTIC = "a moving average", "a part of a nodal price", "a statistic beside the price"
BID = "a bid or offer"

says_nodal = Words(r"\w*lb?mps?|spp|nodal|locational|pml")
says_quantity = Words(  # but a price may be called so too
    r"generation|production|output|exports?|imports?|flows?|storage|inventor\w+|stocks?|rigs?|nominations?|wind|solar"
    r"|offered|sold|traded|cleared|erzeugung"
)
says_average = Words(r"averages?|avg|mean|durchschnitt\w*|mittel\w*|moyenne|media|promedio")

_MEAN = "(?:averages?|avg|ave|mean)"
_LENGTH = r"(?:\d+|two|three|five|seven|ten|thirty) ?(?:d|days?|w|wk|weeks?|h|hours?)"
_WINDOW = "(?:3|5|7|10|12|14|20|21|24|30|50|60|90|100|200)"
_BY_NAME = {
    MOVING_AVERAGE: Words(
        rf"(?:rolling|moving|trailing|running|mov|roll) (?:\w+ ){{0,2}}(?:{_MEAN}|median)|\d*(?:r|m|mov|roll)avg\d*"
        rf"|{_LENGTH} {_MEAN}|{_MEAN} {_LENGTH}|[se]ma|ewma|(?:[sew]?ma|ewma) ?{_WINDOW}d?"
        rf"|{_WINDOW} ?(?:d|days?)? ?[sew]?ma|gleitend\w*|moyenne mobile|media movil"
    ),
    RETURN: Words(r"returns?|(?:log|ln) ?ret\w*|ret|rendite|rendement", unless="index"),
    RATIO: Words("ratios?"),
    REVENUE: Words(r"revenues?|proceeds|notional|turnover|erlose?|ingresos?|recettes?|(?:traded|market) (?:cap|value)",
                   unless=f"{PRICE_WORDS}|{MEASURES}"),
    VOLUME: Words(
        r"\w*volum\w*|quantity|qty|amount of|open interest"
        r"|(?:total|number of|no of|successful) (?:bids|offers)|bidders",
        unless=f"weighted|wtd|{PRICE_WORDS}",
    ),
}  # fmt: skip
_is_nodal_part = Words(r"(?:^|\w+ )(?:ec|cc|lc|mec|mcc|mlc|smec|cong|congestion|loss(?:es)?|energy|ghg|\w+ component)$")
_is_statistic = Words(rf"^(?:(?:{UNIT_WORDS}) )*(?:mean|median|average|avg|std|st ?dev)(?: (?:{UNIT_WORDS}))*$")
_is_bid = Words(
    rf"^(?:(?:best|top|highest|lowest|price|{UNIT_WORDS}) )*(?:bid|ask|offer)s?(?: (?:price|{UNIT_WORDS}))*$"
)
_is_secondary = Words(r"prev\w*|prior|open(?:ing)?|high(?:est)?|low(?:est)?|bid|ask|offer|min\w*|max\w*")
_says_money = Words(
    rf"{CURRENCIES}|idr|krw|vnd|cop|clp|ars|rub|[$€£¥]|dollars?|euros?|cents?|pence|per|index|spread|basis"
)
_ends_in_measure = Words(rf"(?:m?{MEASURES}|twh|bcf|mmcf|mcm|bcm|kbd|lots|contracts)(?: (?:d|day|h))?$")
_says_load = Words(
    r"\w*loads?|\w*demand[ae]?|demd|consumption|send ?out|\w*verbrauch|netzlast|consommation",
    unless=r"(?:base|peak|off ?peak|down|up) ?load$|zone|lz|hub",
)
_says_weather = Words(
    r"temps?|temperat\w+|t(?:min|max|avg)|(?:dry|wet) ?bulb|dew ?(?:point|pnt|pt)|[hc]dds?|degree days?|humidity"
    r"|wind ?(?:speed|chill)|precip\w*|rainfall|irradiance|cloud cover|deg [cf]|celsius|fahrenheit"
)


def looks_priced(label: str) -> bool:
    """Whether it has a word for a price, or a unit such as $ or p/therm."""
    return says_price(label) or _says_money(label) or bool(re.search(r"\b(?:p|c|ct|kr|r)/", label.lower()))


def load_or_weather(label: str) -> str:
    """Such series revert too, and stay."""
    if looks_priced(label):
        return ""
    return "load" if _says_load(label) else "weather" if _says_weather(label) or "°" in label else ""


def named_figure(label: str) -> str:
    """What a label says that it is, if that is no price."""
    return next((what for what, says in _BY_NAME.items() if says(label)), "")


def by_name(labels: Sequence[str]) -> dict[int, str]:
    """The positions of those that are no prices, and what each is. Some show only beside a price."""
    found = {n: what for n, label in enumerate(labels) if (what := named_figure(label))}
    rest = {n: label for n, label in enumerate(labels) if n not in found and not load_or_weather(label)}
    has_unit = any(map(looks_priced, rest.values()))
    has_nodal = any(map(says_nodal, rest.values()))
    has_price = any(says_price(label) and not _is_secondary(label) for label in rest.values())
    for n, label in rest.items():
        if has_unit and _has_quantity_unit(label):
            found[n] = VOLUME
        elif has_nodal and _is_nodal_part(re.sub(r" *[(\[].*", "", label)) and _is_part_of(label, labels):
            found[n] = NODAL_PART
        elif has_price and _is_statistic(label):
            found[n] = STATISTIC
        elif has_price and _is_bid(label):
            found[n] = BID
    return found


def _has_quantity_unit(label: str) -> bool:
    """`Wind (MW)` has. In `Mont Belvieu MT` or `Henry MMBtu` the last word may be anything."""
    is_set_off = re.search(
        r"[(\[][^(\[/]*(?:/(?:d|day|h))?[)\]]$|[ _](?:[kmgt]wh?|bcf|mmcf|lots|contracts)$", label.lower()
    )
    return bool(is_set_off) and _ends_in_measure(label) and not looks_priced(label)


def _is_part_of(label: str, labels: Sequence[str]) -> bool:
    """DA_EC is a part of DA_LMP. A node called Duke Energy is not."""
    words = [
        re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", text.lower())) for text in (label, *filter(says_nodal, labels))
    ]
    stem = {*words[0][:-1]} - {"marginal", "energy", "congestion", "loss", "system"}
    return any(stem <= set(total) for total in words[1:] if total != words[0])


def tell_left_out(found: dict[str, str], account: Account) -> None:
    if found:
        listed = some_of([f"'{name}' ({what})" for name, what in found.items()], 12)
        account.tell(
            "not-a-price", f"Left out, as they are not prices: {listed}. To read one, name it in option series."
        )
