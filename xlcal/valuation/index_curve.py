"""How an index's contracts move: as the paper has them, or as forwards of a series that was fitted to their strip.

The paper's contracts all move as one, and lose volatility at the rate b. Where the model has a curve for the index, a
contract is instead that series' forward for the first day of its delivery month, whose volatility falls at the b that
the strip showed. Another b still has its way. A smaller one mixes in the paper's contracts with no fall at all, which
alone remain at 0. A larger one damps the curve's moves by the difference.
"""

from dataclasses import dataclass

import numpy as np

from xlcal.arrays import Floats
from xlcal.valuation.clock import Clock, decayed_time
from xlcal.valuation.contracts import Contracts
from xlcal.valuation.parameters import Parameters


@dataclass(frozen=True)
class Blend:
    """A contract's log price moves by `share` times the curve's parts, and for the rest as in the paper."""

    paper_reversion: float
    share: float = 0.0
    parts: tuple[tuple[int, float], ...] = ()  # a factor, and the rate at which its shocks fade
    damping: float = 0.0  # included in those rates

    @classmethod
    def of(cls, model: Parameters, index: str, reversion: float | None) -> "Blend":
        """Without a `reversion` the model's own holds."""
        curve = model.curve_of(index)
        wanted = curve.forward_reversion if reversion is None else reversion
        if curve.series is None or wanted == 0 < curve.fitted_reversion:
            return cls(wanted)
        series, damping = model.factor(curve.series), max(wanted - curve.fitted_reversion, 0.0)
        rates = {series.name: series.rate, series.level: 0.0}
        parts = tuple((model.factors.index(name), rate + damping) for name, rate in rates.items() if name)
        return cls(0.0, wanted / curve.fitted_reversion if wanted < curve.fitted_reversion else 1.0, parts, damping)

    def weights(self, clock: Clock, held: Contracts) -> list[Floats]:
        """For each part, what each contract takes of a shock that comes at its expiry."""
        life, wait = held.expiry - held.prompt_from, clock.years_to(held.months) - held.expiry
        # As in the paper, damping leaves a contract the variance that it has while it is the prompt.
        kept = np.divide(life, decayed_time(2 * self.damping, life), out=np.ones_like(life), where=life > 0)
        return [self.share * np.sqrt(kept) * np.exp((self.damping - rate) * wait) for _, rate in self.parts]
