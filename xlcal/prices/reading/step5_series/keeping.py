"""Which series are kept: not those that are no prices, nor a faulty one that was not asked for."""

from collections.abc import Mapping, Sequence

from xlcal.arrays import Floats, Ints
from xlcal.errors import InputError, some_of
from xlcal.option_values import quoted
from xlcal.options import Options
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import Fault, is_named, is_needed
from xlcal.prices.reading.step3_tables.derived_figures import by_numbers
from xlcal.prices.reading.step3_tables.non_prices import by_name, load_or_weather, tell_left_out

_MOST_JUDGED_BY_NAME = 50  # more are nodes, which may be called anything


def kept_series(
    names: Sequence[str], lines: Floats, times: Ints, faults: Mapping[str, Fault], options: Options, account: Account
) -> list[int]:
    """`lines` has a row for each series, with its prices at the rising times."""
    are_few = len(names) <= _MOST_JUDGED_BY_NAME
    named = by_name(names) if are_few else {}
    found = by_numbers(names, list(lines), times, named if len(named) < len(names) else {})
    aside = {names[n]: what for n, what in sorted(found.items()) if not is_named(names[n], options)}
    kept = [n for n, name in enumerate(names) if name not in aside]
    sound = [n for n in kept if names[n] not in faults]
    faulty = [names[n] for n in kept if names[n] in faults]
    for name in faulty:
        if not sound or (options.series and is_needed(name, options)):
            raise InputError(str(faults[name]))
        if not options.series:
            others, remedy = some_of([quoted(names[n]) for n in sound], 3), faults[name].remedy
            raise InputError(
                f"{faults[name].cause} To go on without {name}, name others in option series: {others}. "
                f"Or else {remedy[0].lower()}{remedy[1:]}"
            )
    account.forget({*aside, *faulty})
    tell_left_out(aside, account)
    for name in faulty:
        account.tell("series-unread", f"{name} was not asked for, and could not be read. {faults[name]}")
    for n in sound:
        if what := found.get(n) or named.get(n) or (are_few and load_or_weather(names[n])):
            account.tell(
                "not-a-price", f"This looks like {what}, not a price. Option series can leave it out.", names[n]
            )
    return sound
