"""The names that belong to the whole workbook, each looked up once.

A copy of a sheet has local names that are spelt alike. While it is the active sheet, and by some accounts while it is
the first, Excel reads and sets those in their place: they shadow the workbook's.
"""

from functools import cached_property

from xlcal.excel.bridge import xw
from xlcal.excel.live.native import native


class Names:
    def __init__(self, book: xw.Book) -> None:
        self._book, self._calls = book, native(book)
        self._found: dict[str, tuple[xw.Name | None, str | None]] = {}  # with what it refers to
        self._listed: dict[str, xw.Name] | None = None
        self.met_shadow = False

    @cached_property
    def _names(self) -> xw.main.Names:
        return self._book.names

    def target(self, name: str) -> str | None:
        """What the name refers to, such as =Prices!$A$1, if there is such a name."""
        if name not in self._found:
            found = self._calls.find_name(self._names, name)
            if found is not None and "!" in found.name:
                found, self.met_shadow = self.listed().get(name), True
            self._found[name] = found, None if found is None else found.refers_to
        return self._found[name][1]

    def listed(self) -> dict[str, xw.Name]:
        """Every name, in lower case. Slow in a workbook that has thousands."""
        if self._listed is None:
            self._listed = {found.name.lower(): found for found in self._names}
        return self._listed

    def is_shadowed(self, name: str) -> bool:
        """With the sheet that is active now."""
        found = self._calls.find_name(self._names, name)
        return found is not None and "!" in found.name

    def local_targets(self, name: str) -> dict[str, str]:
        return {key: found.refers_to for key, found in self.listed().items() if key.endswith("!" + name)}

    def point(self, name: str, target: str | None, hidden: bool = False) -> None:
        """None deletes the name."""
        self.target(name)
        found, _ = self._found.pop(name)
        self._listed = self._listed if found is not None and target else None
        if target is None:
            if found is not None:
                found.delete()
        elif found is None:
            self._found[name] = self._calls.add_name(self._names, name, target, hidden), target
        else:
            found.refers_to = target
            self._found[name] = found, target

    def forget(self) -> None:
        self._found, self._listed = {}, None
