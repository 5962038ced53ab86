"""All the formulas, in the order in which the docs list them."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from xlcal.excel.formulas.registry import FORMULAS, Formula

_TOPICS = ("calibration", "valuation", "deal", "support")


@cache
def all_formulas() -> Mapping[str, Formula]:
    for topic in _TOPICS:
        import_module(f"xlcal.excel.formulas.{topic}_formulas")  # importing one registers its formulas
    return dict(sorted(FORMULAS.items(), key=lambda item: _TOPICS.index(item[1].topic)))
