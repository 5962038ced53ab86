"""Tables with a row for each series and time: the columns that say whose price a row holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from xlcal.arrays import Ints
from xlcal.errors import InputError, some_of
from xlcal.options import Options
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import is_named
from xlcal.prices.reading.grouping import numbered, positions_by_code, refined
from xlcal.prices.reading.limits import MOST_SERIES, check_size
from xlcal.prices.reading.step2_cells.columns import BLANK, DATE, MISSING, NUMBER, TEXT, Column
from xlcal.prices.reading.step2_cells.date_numbers import serial_label
from xlcal.prices.reading.step3_tables.layouts import Table
from xlcal.prices.reading.step3_tables.non_prices import tell_left_out
from xlcal.prices.reading.step3_tables.price_fields import best_fields, is_field, is_no_price, other_figure
from xlcal.prices.reading.words import Words, says_contract, says_name, says_price, says_time

_says_remark = Words(r"status|comments?|notes?|remarks?|flag|revision|version|updated?|publi\w+|created|modified")
_says_own_name = Words(r"name|hubs?|\w*node|point|location")
_says_ticker = Words("symbol|ticker|security|instrument|ric")
_says_id = Words(r"ids?|ptid|\w*nodeid|code")
_says_place = Words(r"hubs?|\w*node|point|location")
_LETTERS = {"o": "open", "h": "high", "l": "low", "c": "close", "u": "value", "v": "volume", "w": "volume"}
_MANY_REPEATS = 0.2  # of the rows; fewer are mistakes, which no column should explain away


@dataclass(frozen=True, eq=False)
class Names:
    columns: list[Column]
    groups: list[tuple[str, Ints]]  # each name, and its positions among the rows
    optional: bool = False  # one name for all rows, which only stands in for a header such as Price


def find_names(
    table: Table, columns: list[Column], rows: Ints, times: Ints, options: Options, account: Account
) -> Names:
    """`columns` are those that hold neither the time nor a flag."""
    wanted = options.name_column
    chosen = table.named("name_column", wanted)[:1] if wanted else []
    candidates = [column for column in columns if column not in chosen and _may_name(table, column, rows)]
    texts = [column for column in candidates if column.kinds[rows[0]] == TEXT]
    labels = {column: _labels(table, column, rows) for column in [*texts, *chosen]}
    kept = _rows_of_best_field(table, {column: labels[column] for column in texts}, rows, options, account)
    keys, different = numbered(times[kept])
    ranked: list[Column] = []
    for column in chain(list(chosen), _ranked(table, candidates, rows, labels)):
        ranked.append(column)
        finer, more = refined(keys, different, labels[column][0][kept], len(labels[column][1]))
        gain, is_text = more - different, column.kinds[rows[0]] == TEXT
        named = is_text and (says_name(column.heading) or _says_ticker(column.heading))
        varies = not chosen and is_text and says_name(column.heading) and len(labels[column][1]) > 1
        if (
            column in chosen
            or (named and gain)
            or gain > _MANY_REPEATS * len(kept)
            or (varies and different == len(kept))
        ):
            chosen, keys, different = list(dict.fromkeys([*chosen, column])), finer, more
        # Ids and dates are taken only to explain many repeats, and the autumn hour makes few.
        few = _MANY_REPEATS * len(kept) if set(texts) <= set(ranked) else 0
        if chosen and len(kept) - different <= few:
            break
    if not chosen:
        return _one_name(table, {column: labels[column] for column in ranked}, kept, account)
    constant = [c for c in ranked[:1] if _says_place(c.heading) and len(labels[c][1]) == 1 and not wanted]
    chosen = list(dict.fromkeys([*constant, *chosen]))
    is_numbered = len(kept) == len(rows)  # the labels' own codes count from 0 in order
    codes = labels[chosen[0]][0] if is_numbered else np.zeros(len(kept), np.int64)
    for column in chosen[is_numbered:]:
        codes = numbered(codes * len(labels[column][1]) + labels[column][0][kept])[0]
    check_size(table.origin.name, int(codes.max()) + 1, MOST_SERIES, "series")
    groups = []
    for members in positions_by_code(codes):
        first = kept[members[0]]
        if not (name := " ".join(filter(None, (labels[c][1][labels[c][0][first]] for c in chosen)))):
            raise InputError(f"A row has no name: {table.place(rows[first], chosen[0])} is empty. Fill it in.")
        groups.append((name, kept[members]))
    titles = " and ".join(map(table.title_of, chosen))
    account.tell("name-column", f"Series were named by {titles}. Option name_column sets another.")
    return Names(chosen, groups)


def _ranked(
    table: Table, candidates: list[Column], rows: Ints, labels: dict[Column, tuple[Ints, list[str]]]
) -> Iterator[Column]:
    """The likeliest first. Ids and dates are many and seldom needed, so `labels` gains theirs only in their turn."""

    def preference(column: Column) -> tuple[int, ...]:
        return _preference(column, rows, len(labels[column][1]))

    first = [column for column in candidates if column in labels and not preference(column)[0]]
    yield from sorted(first, key=preference)
    labels |= {column: _labels(table, column, rows) for column in candidates if column not in labels}
    yield from sorted((column for column in candidates if column not in first), key=preference)


def _may_name(table: Table, column: Column, rows: Ints) -> bool:
    counts, heading = column.counts_in(rows), column.heading
    if column in table.dated:
        return not _says_remark(heading)
    if counts[NUMBER] > counts[TEXT] + counts[DATE]:
        is_key = (_says_id(heading) or says_contract(heading) or says_name(heading)) and not says_price(heading)
        return is_key and bool((np.rint(numbers := column.numbers[rows]) == numbers).all())
    filled = len(rows) - counts[BLANK] - counts[MISSING]
    return bool(filled) and not _says_remark(heading) and (filled > len(rows) / 2 or says_name(heading))


def _labels(table: Table, column: Column, rows: Ints) -> tuple[Ints, list[str]]:
    """Names that differ only in letter case are one, spelled as it first was."""
    codes, labels = column.labels(rows)
    if column in table.dated:
        labels = [(label.isdigit() and serial_label(float(label), table.origin.date1904)) or label for label in labels]
    firsts: dict[str, tuple[int, str]] = {}
    merged = [firsts.setdefault(label.casefold(), (len(firsts), label))[0] for label in labels]
    return codes if len(firsts) == len(labels) else np.array(merged)[codes], [label for _, label in firsts.values()]


def _preference(column: Column, rows: Ints, different: int) -> tuple[int, ...]:
    heading = column.heading
    is_text, per_row = column.kinds[rows[0]] == TEXT, different > max(len(rows) / 2, 50)
    return (
        per_row,
        not is_text,
        not (says_name(heading) or says_contract(heading)),
        not says_name(heading),
        not _says_own_name(heading),
        -different,
    )


def _rows_of_best_field(
    table: Table, labels: dict[Column, tuple[Ints, list[str]]], rows: Ints, options: Options, account: Account
) -> Ints:
    """Where a column says Close, High or Volume, only the rows of the price count."""
    for column, (codes, fields) in labels.items():
        are_letters = {"c", "h", "l"} <= {field.lower() for field in fields} <= _LETTERS.keys()
        words = [_LETTERS[field.lower()] for field in fields] if are_letters else fields
        if 1 < len(words) <= 20 and all(word and (is_field(word) or is_no_price(word)) for word in words):
            best = best_fields(words)
            others = {field: other_figure(words[n]) for n, field in enumerate(fields) if n not in best}
            if best and others and not any(is_named(field, options) for field in others):
                taken = " and ".join(f"'{fields[n]}'" for n in best)
                account.tell(
                    "field-rows",
                    f"Only rows with {taken} in {table.title_of(column)} were read. To read all, name that column in "
                    "option name_column.",
                )
                if not any(other is not column and len(names) > 1 for other, (_, names) in labels.items()):
                    tell_left_out({field: what for field, what in others.items() if what}, account)
                account.skip(table.origin, rows[~np.isin(codes, best)], "of other figures than the price")
                return np.flatnonzero(np.isin(codes, best))
    return np.arange(len(rows))


def _one_name(table: Table, labels: dict[Column, tuple[Ints, list[str]]], kept: Ints, account: Account) -> Names:
    for column, (codes, names) in labels.items():
        in_turn = 1 < len(set(codes[kept].tolist())) == np.count_nonzero(np.diff(codes[kept])) + 1 <= len(kept) / 2
        if in_turn and column not in table.dated and not says_time(column.heading):
            account.warn(
                "rows-joined",
                f"Rows with {some_of(names, 3)} in {table.title_of(column)} follow one another, and were read as one "
                "series. To keep them apart, name that column in option name_column.",
            )
    for column, (_, names) in labels.items():
        is_name = says_name(column.heading) or _says_ticker(column.heading)
        if len(names) == 1 and is_name and not names[0].isdigit():
            return Names([], [(names[0], kept)], optional=True)
    return Names([], [("", kept)])
