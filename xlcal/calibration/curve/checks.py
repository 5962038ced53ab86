"""Refuses columns that are not a strip, nearest first, by how they move."""

from collections.abc import Sequence

import numpy as np

from xlcal.arrays import Floats, Ints
from xlcal.errors import InputError
from xlcal.estimation.curve.strip import evidence_of_order, evidence_of_rolls, followed

CONVINCING = 3.5  # standard errors
_FEWEST_SHARED = 20  # steps
_UNRELATED, _LOOSE = 0.4, 0.8  # correlations. Neighbouring gas and crude contracts have over 0.9.
_FAR_LOOSER = 8  # times the distance from 1 that the strip's closest neighbours have
_WILDEST = 0.95  # the quantile at which moves are capped, so that one bad price refuses nothing


def check_strip(names: Sequence[str], values: Floats, shifts: Ints, source: str) -> None:
    def refusal(cause: str, remedy: str) -> InputError:
        return InputError(f"Option curve cannot be used on {source}: {cause}. {remedy}")

    moves = followed(values, 0)[shifts == 0]
    moving = np.nan_to_num(moves) != 0
    for at, name in enumerate(names[1:]):
        if (shared := np.count_nonzero(moving[:, at] & moving[:, at + 1])) < _FEWEST_SHARED:
            raise refusal(
                f"{names[at]} and {name} both move on only {shared} steps between rolls, and it takes {_FEWEST_SHARED}",
                "Give a longer history of daily prices, or end the strip sooner.",
            )
        if not np.nansum(np.abs(values[:, at] - values[:, at + 1])):
            raise refusal(
                f"{name} has the same prices as {names[at]}", "Check the columns, and name each contract once."
            )

    together = _correlations(moves)
    closest = np.where(np.eye(len(names), dtype=bool), -1.0, together).max(axis=1)
    worst = len(names) - 1 - int(closest[::-1].argmin())
    if closest[worst] < _UNRELATED or closest[worst] < min(_LOOSE, 1 - _FAR_LOOSER * (1 - closest.max())):
        raise refusal(
            f"{names[worst]} is not part of the strip, since its moves correlate at most {closest[worst]:.2f} with the "
            "other columns'",
            "Name only the futures of one market. For a spot price, use the option prompt.",
        )
    for at in np.flatnonzero(together.diagonal(1) < _UNRELATED).tolist():
        raise refusal(
            f"{names[at + 1]} is not part of the same strip as {names[at]}, since their moves correlate only "
            f"{together[at, at + 1]:.2f}",
            "Give the option once for each market.",
        )
    for at in range(len(names) - 2):
        for end in (at, at + 2):
            if _nearer(moves[:, end], moves[:, 2 * at + 2 - end], moves[:, at + 1]):
                raise refusal(
                    f"the contracts are out of order, since {names[end]} moves more like {names[2 * at + 2 - end]} "
                    f"than like {names[at + 1]}, which stands between them",
                    "List them nearest first, and leave out any column that is not part of the strip.",
                )
    if evidence_of_order(values, shifts) < -CONVINCING and evidence_of_rolls(values[:, ::-1], shifts) > CONVINCING / 2:
        raise refusal(
            f"the contracts are out of order, since at each roll the prices move from {names[0]} to {names[1]}",
            "List them nearest first.",
        )
    if len(names) > 2 and evidence_of_rolls(values, shifts) < -CONVINCING:
        for name, others in ((names[0], values[:, 1:]), (names[-1], values[:, :-1])):
            if evidence_of_rolls(others, shifts) > CONVINCING:
                raise refusal(
                    f"{name} is not part of the strip, since the other columns roll into one another and it does not",
                    "Name consecutive futures of one market. For a spot price, use the option prompt.",
                )


def _correlations(moves: Floats) -> Floats:
    """About zero, over the steps that each pair shares."""
    cap = np.nanquantile(np.abs(moves), _WILDEST, axis=0)
    capped = np.nan_to_num(moves.clip(-cap, cap))
    squares = (capped * capped).T @ ~np.isnan(moves)
    return np.asarray(capped.T @ capped / np.maximum(np.sqrt(squares * squares.T), 1e-300))


def _nearer(one: Floats, far: Floats, near: Floats) -> bool:
    """Whether, by a sign test, `one` moves more like `far` than like `near`."""
    gains = np.abs(one - near) - np.abs(one - far)
    signs = np.sign(gains[np.abs(gains) > 1e-12])
    return bool(signs.sum() > CONVINCING * np.sqrt(len(signs)) + 0.1 * len(signs))
