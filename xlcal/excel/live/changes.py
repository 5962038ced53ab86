"""Changes to a workbook that are made all together or not at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from itertools import count

from xlcal.errors import InputError
from xlcal.excel.bridge import xw
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import address, parse_reference, reference
from xlcal.excel.live.native import native
from xlcal.excel.live.state import STATE_TITLE, State
from xlcal.excel.live.users_cells import refuse_formulas, refuse_to_cover
from xlcal.excel.live.values import read_values, write_values
from xlcal.report.sheet import Area

_LONGEST_TITLE = 31
_WHILE_WRITING = {"screen_updating": False, "enable_events": False, "calculation": "manual"}


class Changes:
    """Each step first notes how to undo itself. Looks wait until every figure is in, and cannot fail the run."""

    def __init__(self, book: xw.Book) -> None:
        self.book = book
        self.date1904 = native(book).date1904(book)
        self.undo: list[Callable[[], object]] = []
        self.looks: list[tuple[str, Callable[[], object]]] = []
        self.remarks: list[str] = []  # for the user, afterwards
        self.front = book.sheets.active  # the sheet to end on

    @cached_property
    def format_codes(self) -> dict[str, str]:
        return native(self.book).format_codes(self.book.app)

    def later(self, what: str, step: Callable[[], object]) -> None:
        self.looks.append((what, step))

    def add_sheet(self, title: str) -> xw.Sheet:
        """A new last sheet, with a number after its title if that is taken."""
        calls = native(self.book)
        if calls.structure_is_protected(self.book):
            raise InputError(
                f"xlcal must add the sheet '{title}', but the workbook's structure is protected. "
                "Turn that off with Review > Protect Workbook."
            )
        sheets = list(self.book.sheets)
        taken = {sheet.name.lower() for sheet in sheets}
        endings = (f" {number}" if number > 1 else "" for number in count(1))
        titles = (title[: _LONGEST_TITLE - len(ending)] + ending for ending in endings)
        free = next(candidate for candidate in titles if candidate.lower() not in taken)
        last = next(sheet for sheet in reversed(sheets) if calls.is_visible(sheet))
        calls.show(last)  # with several tabs selected, Excel would add as many sheets
        self.undo.append(partial(self._remove_sheets_but, taken))  # in case it is added but not handed back
        added = calls.add_sheet(last)
        added.name = free
        self.undo[-1] = added.delete
        return added

    def write(
        self, sheet: xw.Sheet, rows: Sequence[Sequence[object]], old: Area | None = None, merged: Sequence[Area] = ()
    ) -> Area:
        """Put rows at the top left of a sheet, in place of `old`, which is ours and has those merged cells."""
        new = Area(0, 0, len(rows) - 1, len(rows[0]) - 1)
        if native(sheet).is_protected(sheet):
            raise InputError(f"Sheet '{sheet.name}' is protected. Turn that off with Review > Unprotect Sheet.")
        refuse_to_cover(sheet, new, old)
        earlier = read_values(sheet, old) if old else []
        if old:
            refuse_formulas(sheet, old, earlier)
        native(sheet).remove_filter(sheet)  # Excel neither clears nor fills filtered rows properly

        def clear() -> None:
            for area in filter(None, (old, new)):
                sheet.range(address(area)).unmerge()
                sheet.range(address(area)).clear_contents()

        def restore() -> None:
            clear()
            if old:
                write_values(sheet, old, earlier)
            for area in merged:
                sheet.range(address(area)).merge(across=True)

        self.undo.append(restore)
        clear()
        write_values(sheet, new, rows, self.date1904)
        return new

    def point(self, name: str, sheet: xw.Sheet, area: Area) -> None:
        """Make a workbook name refer to an area. Formulas that use the name follow it."""
        target = "=" + reference(sheet.name, area)
        existing = marks.find_name(self.book, name)
        before = None if existing is None else existing.refers_to
        if before is None or parse_reference(before) != parse_reference(target):
            # A name that pointed at a deleted sheet does so again when the new sheet is taken away.
            if before is None or parse_reference(before)[0]:
                self.undo.append(partial(self._set_name, name, before))
            self._set_name(name, target)

    def mark(self, mark: str, sheet: xw.Sheet, area: Area) -> None:
        self.point(mark, sheet, area)
        self.later("hide xlcal's own names", lambda: native(sheet).hide_name(marks.find_name(self.book, mark)))

    def store(self, state: State) -> None:
        marked = marks.find(self.book, marks.STATE)
        sheet = marked.sheet if marked else self.add_sheet(STATE_TITLE)
        self.mark(marks.STATE, sheet, self.write(sheet, state.to_cells(), marked.area if marked else None))
        if native(sheet).is_visible(sheet):
            self.later(f"hide the sheet '{STATE_TITLE}'", partial(native(sheet).hide_deeply, sheet))

    def _remove_sheets_but(self, titles: set[str]) -> None:
        for title in [sheet.name for sheet in self.book.sheets if sheet.name.lower() not in titles]:
            self.book.sheets[title].delete()

    def _set_name(self, name: str, target: str | None) -> None:
        for sheet in self.book.sheets:
            if not marks.is_shadowed(self.book, name):
                break
            if native(sheet).is_visible(sheet):
                native(sheet).show(sheet)
        if name not in self.book.names:
            if target:
                self.book.names.add(name, target)
        elif target:
            self.book.names[name].refers_to = target
        else:
            self.book.names[name].delete()


@contextmanager
def changing(book: xw.Book) -> Iterator[Changes]:
    """Undo everything if the block fails. Excel's settings end as they began, in any case."""
    changes, app = Changes(book), book.app
    with ExitStack() as settings:
        for setting, value in _WHILE_WRITING.items():
            settings.callback(setattr, app, setting, getattr(app, setting))
            setattr(app, setting, value)
        front = changes.front
        try:
            yield changes
        except BaseException as error:
            failed = _attempt([("", step) for step in reversed(changes.undo)])
            _attempt([("", partial(native(book).show, front))])
            if failed:
                raise InputError(
                    f"Excel stopped the writing ({str(error)[:200]}), and the earlier results could not all be put "
                    "back. Do not rely on the xlcal sheets until Recalibrate has run, or close without saving."
                ) from error
            raise
        if failed := _attempt([*changes.looks, ("show the right sheet", partial(native(book).show, changes.front))]):
            changes.remarks.append(f"The figures are all written, but Excel would not {'; nor '.join(failed)}.")


def _attempt(steps: Sequence[tuple[str, Callable[[], object]]]) -> list[str]:
    """Try every step, and say which failed."""
    failed = []
    for what, step in steps:
        try:
            step()
        except Exception:  # each system has its own errors
            failed.append(what)
    return list(dict.fromkeys(failed))
