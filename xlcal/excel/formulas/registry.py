"""Every worksheet formula, once. The VBA wrappers, the Function Wizard's help and the docs page derive from here."""

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from xlcal.errors import InputError
from xlcal.excel.formulas.cells import Cells, is_blank
from xlcal.report.sheet import Cell

Result: TypeAlias = Cell | Sequence[Sequence[Cell]]
F = TypeVar("F", bound=Callable[..., Result])

LONGEST_TEXT = 255  # that Excel takes as help, or in an array from a formula

# An argument's name becomes a name in VBA.
_VBA_WORDS = """abs and any array as attribute boolean byref byte byval call case circle close const currency date debug
decimal declare dim do double each else elseif empty end enum eqv erase event exit false fix for friend function get
global gosub goto if imp implements in input int integer is len let like lock long loop me mod new next not nothing
null on open option optional or paramarray preserve print private public put redim rem resume return scale seek select
set sgn shared single spc static stop string sub tab then to true type typeof unlock until variant wend while with
write xor"""


@dataclass(frozen=True)
class Argument:
    """`help` gives the unit, and what leaving it out means. `read` is one of the readers in `cells`, or like them."""

    name: str
    help: str
    read: Callable[[Cells], object]


@dataclass(frozen=True)
class Formula:
    name: str
    help: str
    arguments: tuple[Argument, ...]
    required: int  # the arguments after these may be left out
    function: Callable[..., Result]
    example: str
    details: str  # Markdown, for the docs only
    now: str = ""  # for a former name, the one to use

    @property
    def topic(self) -> str:
        """`valuation` for one defined in valuation_formulas.py."""
        return self.function.__module__.rpartition(".")[2].removesuffix("_formulas")

    @property
    def signature(self) -> str:
        names = [each.name if at < self.required else f"[{each.name}]" for at, each in enumerate(self.arguments)]
        return f"{self.name}({', '.join(names)})"

    def calculate(self, *given: Cells) -> Result:
        """Read the arguments and run. An optional one that is omitted, or one empty cell, keeps its default."""
        values = {}
        parameters = inspect.signature(self.function).parameters
        for position, (argument, parameter) in enumerate(zip(self.arguments, parameters, strict=True)):
            cells = given[position] if position < len(given) else Cells(((None,),))
            if cells.is_single and is_blank(cells.rows[0][0]):
                if position < self.required:
                    cause = f": {cells.place()} is empty" if cells.sheet else ""
                    raise InputError(f"{self.name} needs its argument {argument.name}{cause}. {argument.help}")
                continue
            try:
                values[parameter] = argument.read(cells)
            except InputError as error:
                raise InputError(f"Argument {argument.name}: {error}") from None
        return self.function(**values)


FORMULAS: dict[str, Formula] = {}


def formula(name: str, help: str, *arguments: Argument, example: str, details: str = "") -> Callable[[F], F]:
    """Register a function whose parameters match `arguments` in order. Those with a default are optional.

    It returns one value or rows of equal length, with None where a figure is undefined, and raises InputError.
    """

    def register(function: F) -> F:
        parameters = inspect.signature(function).parameters.values()
        if not re.fullmatch("XLCAL_[A-Z]+", name) or name in FORMULAS:
            raise ValueError(f"{name} is taken, or is not XLCAL_ and capital letters")
        if len(parameters) != len(arguments):
            raise ValueError(f"{name} does not describe each parameter of its function")
        for argument in arguments:
            if not re.fullmatch("[a-z][a-z0-9_]*", argument.name) or argument.name in _VBA_WORDS.split():
                raise ValueError(f"VBA cannot take '{argument.name}' as the name of an argument of {name}")
        for sentence in (help, *(argument.help for argument in arguments)):
            if not 0 < len(sentence) <= LONGEST_TEXT:
                raise ValueError(f"Excel takes help of 1 to {LONGEST_TEXT} characters, and {name} has: {sentence}")
        required = sum(parameter.default is parameter.empty for parameter in parameters)
        FORMULAS[name] = Formula(name, help, arguments, required, function, example, details)
        return function

    return register


def former_name(name: str, now: str) -> None:
    """Keep a released spelling working that is no longer taught."""
    help = f"The former name of {now}. Use that: beside result sheets, this one may show #REF!."
    example = FORMULAS[now].example.replace(now, name)
    FORMULAS[name] = replace(FORMULAS[now], name=name, help=help, example=example, details="", now=now)


def taught(formulas: Iterable[Formula]) -> list[Formula]:
    return [one for one in formulas if not one.now]


def shared_arguments(formulas: Iterable[Formula]) -> list[Argument]:
    """The arguments that several formulas take, and that have their name to themselves."""
    taken = [argument for one in formulas for argument in one.arguments]
    return [
        argument
        for argument in dict.fromkeys(taken)
        if 1 < taken.count(argument) == sum(other.name == argument.name for other in taken)
    ]
