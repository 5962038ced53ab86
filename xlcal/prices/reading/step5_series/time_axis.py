"""One time axis for all pieces: plain days, plain local times, or moments in a time zone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlcal.arrays import Ints
from xlcal.errors import InputError
from xlcal.options import Options
from xlcal.periods import SECONDS_PER_DAY
from xlcal.prices.reading.account import Account
from xlcal.prices.reading.asked import Fault, is_needed
from xlcal.prices.reading.grouping import distinct
from xlcal.prices.reading.step4_times.stamps import Stamps
from xlcal.prices.reading.step5_series.clock_changes import fit_zone
from xlcal.prices.reading.step5_series.pieces import Piece
from xlcal.prices.reading.zones import HOUR, USUAL_ZONES, changes_between, fixed_zone, offsets_at


def settle_times(
    pieces: Sequence[Piece], options: Options, faults: dict[Piece, Fault], account: Account
) -> tuple[list[Ints], str | None]:
    """Each piece's times in seconds since 1970, and their zone. Without a zone they are local times."""
    timezone, intraday = options.timezone, [piece for piece in pieces if _is_intraday(piece)]
    if not intraday:
        return [_days(piece, timezone, account) for piece in pieces], None
    zone = timezone or _zone_for(intraday, options, account)
    if zone is None:
        for piece in intraday:
            if (overlong := piece.stamps.seconds >= SECONDS_PER_DAY).any():
                faults[piece] = Fault(
                    f"The price in {piece.place(int(np.argmax(overlong)))} is for a 25th hour, but the other hours fit "
                    "no clock change on that day.",
                    "Check the hours, or set option timezone.",
                )
        return [piece.stamps.local for piece in pieces], None
    times = {piece: _moments(piece, zone, faults, account) for piece in intraday}
    for piece in pieces:
        if piece not in times:
            days = _days(piece, timezone, account)
            times[piece] = days - offsets_at(zone, days, local=True)
    return [times[piece] for piece in pieces], zone


def _is_intraday(piece: Piece) -> bool:
    """Closing times beside daily prices do not make them intraday."""
    stamps = piece.stamps
    if not stamps.seconds.any():
        return bool(stamps.moved)
    if stamps.moved or piece.origin.exact_times or len(stamps.days) == 1:
        return True
    days = distinct(stamps.local) // SECONDS_PER_DAY
    return bool((np.diff(days) == 0).sum() > len(days) / 50)


def _days(piece: Piece, timezone: str | None, account: Account) -> Ints:
    stamps = piece.stamps
    if not stamps.seconds.any():
        return stamps.local
    days = stamps.days
    if stamps.are_absolute and timezone:
        moments = stamps.local - stamps.offsets
        days = (moments + offsets_at(timezone, moments)) // SECONDS_PER_DAY
    elif not stamps.offsets.any() and np.isin(stamps.seconds, (22 * HOUR, 23 * HOUR)).all():
        account.warn(
            "utc-days",
            f"Daily prices such as that in {piece.place(0)} are stamped late in the UTC day, and were given that day. "
            "If the stamps are local midnights, set option timezone.",
        )
    account.tell("times-dropped", f"There is one price a day in {piece.origin.name}, so only its dates were kept.")
    return days * SECONDS_PER_DAY


def _zone_for(pieces: list[Piece], options: Options, account: Account) -> str | None:
    """That of all the pieces or, if they do not agree on one, that of the pieces that were asked for."""
    needed = [piece for piece in pieces if is_needed(piece.name, options)]
    if 0 < len(needed) < len(pieces):
        with suppress(InputError):
            if zone := _zone_of(_unlike(pieces), trial := Account()):
                account.absorb(trial)
                return zone
    return _zone_of(_unlike(needed or pieces), account)


def _unlike(pieces: list[Piece]) -> list[Piece]:
    """A thousand series on the same times say no more about the zone than one."""
    return list({(len(p.prices), int(p.stamps.local.sum()), int(p.stamps.offsets[0])): p for p in pieces}.values())


def _zone_of(pieces: list[Piece], account: Account) -> str | None:
    named = [zone for piece in pieces for zone in piece.stamps.zones]
    likely = [zone for piece in pieces for zone in piece.stamps.likely_zones]
    zones = list(dict.fromkeys([*named, *likely, *USUAL_ZONES]))
    absolute = [piece for piece in pieces if piece.stamps.are_absolute]
    if absolute:
        zone: str | None = _zone_of_offsets(absolute, zones, account)
        if local := [piece for piece in pieces if not piece.stamps.are_absolute and zone not in piece.stamps.zones]:
            raise InputError(
                f"The time for {absolute[0].place(0)} has an offset from UTC, and that for {local[0].place(0)} has "
                "none. Set option timezone to the clock of the latter."
            )
    else:
        zone = _zone_of_changes(pieces, zones, named)
        if clash := [piece for piece in pieces if piece.stamps.zones and zone not in piece.stamps.zones]:
            others = [piece for piece in pieces if zone in piece.stamps.zones]
            if others:
                raise InputError(
                    f"The times for {others[0].place(0)} and {clash[0].place(0)} are on different clocks. "
                    "Write them on one clock, or with their offsets from UTC."
                )
    if zone:
        doubt = "" if zone in named or zone == "UTC" else " Other zones may fit them too."
        account.tell("timezone", f"Times were read on the clock of {zone}.{doubt} Option timezone sets another.")
    return zone


def _zone_of_offsets(pieces: list[Piece], zones: list[str], account: Account) -> str:
    first, *others = distinct(np.concatenate([distinct(piece.stamps.offsets) for piece in pieces])).tolist()
    if not first and not others:
        return "UTC"
    for zone in zones:
        if all(_has_offsets(zone, piece.stamps) for piece in pieces):
            return zone
    if not others and first % HOUR == 0 and -12 <= first // HOUR <= 14:
        return fixed_zone(first // HOUR)
    account.warn("offsets", "The offsets fit no usual time zone. Set option timezone to have local days and hours.")
    return "UTC"


def _has_offsets(zone: str, stamps: Stamps) -> bool:
    """The offset of an end may be that of the moment just after its interval."""
    moments = stamps.local - stamps.offsets
    other = offsets_at(zone, moments) != stamps.offsets
    return not other.any() or bool((offsets_at(zone, moments[other] + stamps.moved) == stamps.offsets[other]).all())


def _zone_of_changes(pieces: list[Piece], zones: list[str], named: list[str]) -> str | None:
    """The zone whose clock changes show best; failing that, one that is named and possible."""
    support, telling = {}, [part for piece in pieces if len((part := _on_telling_days(piece, zones)).prices)]
    for zone in zones:
        fits = [fit_zone(piece, zone) for piece in telling]
        if all(fit.impossible is None for fit in fits):
            support[zone] = sum(fit.support for fit in fits)
    best = max(support, key=support.__getitem__, default=None)
    return best if best and (support[best] or best in named) else None


def _on_telling_days(piece: Piece, zones: list[str]) -> Piece:
    """Only days with a clock change, or with a 25th hour, say anything about the zone."""
    stamps = piece.stamps
    first, last = (int(day) * SECONDS_PER_DAY for day in (stamps.days.min(), stamps.days.max()))
    days = [change.hour[0] // SECONDS_PER_DAY for zone in zones for change in changes_between(zone, first, last)]
    kept = np.flatnonzero(np.isin(stamps.days, days) | (stamps.seconds >= SECONDS_PER_DAY))
    return replace(piece, stamps=stamps.at(kept), prices=piece.prices[kept])


def _moments(piece: Piece, zone: str, faults: dict[Piece, Fault], account: Account) -> Ints:
    if piece.stamps.are_absolute:
        return piece.stamps.local - piece.stamps.offsets
    fit = fit_zone(piece, zone)
    if fit.impossible is not None:
        faults[piece] = Fault(
            f"The price in {piece.place(fit.impossible)} is for an hour that the clock of {zone} does not have on "
            "that day.",
            "Delete it, or change option timezone: a clock that never changes is written like Etc/GMT+6.",
        )
    elif fit.unordered is not None:
        faults[piece] = Fault(
            f"The price in {piece.place(fit.unordered)} is for the hour that autumn repeats, and the unsorted rows do "
            "not show which pass it is.",
            "Sort them by time, or add a column 'Repeated hour' with Y beside the second.",
        )
    if fit.counted:
        account.tell("long-day", "The 25 hours of an autumn day were read in the order of their numbers.")
    return fit.moments
