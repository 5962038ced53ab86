"""Changes to a workbook that are made all together or not at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count

from xlcal.errors import InputError
from xlcal.excel.live import marks
from xlcal.excel.live.addresses import parse_reference, reference
from xlcal.excel.live.open_book import OpenBook, OpenSheet
from xlcal.excel.live.overwriting import overwrite
from xlcal.excel.live.state import STATE_TITLE, State
from xlcal.excel.live.values import write_values
from xlcal.report.sheet import Area, Block

_LONGEST_TITLE = 31
_WHILE_WRITING = {"screen_updating": False, "enable_events": False, "calculation": "manual", "display_alerts": False}


@dataclass(frozen=True)
class _Look:
    what: str  # completes "Excel would not"
    step: Callable[[], object]
    record: str = ""  # the key in `State.looks` that holds only once this is done
    sure: bool = False  # unless it fails, since the step should find nothing to do


class Changes:
    """Each step first notes how to undo itself. Looks wait until every figure is in, and cannot fail the run."""

    def __init__(self, book: OpenBook) -> None:
        self.book = book
        self.undo: list[Callable[[], object]] = []
        self.remarks: list[str] = []  # for the user, afterwards
        self.front = book.active()  # the sheet to end on
        self.leaves_front = False  # whether another sheet is shown on the way
        self._looks: list[_Look] = []
        self._stored: tuple[OpenSheet, Area, State] | None = None

    def later(self, what: str, step: Callable[[], object], record: str = "", sure: bool = False) -> None:
        self._looks.append(_Look(what, step, record, sure))

    def bring_to_front(self, sheet: OpenSheet) -> None:
        self.front = sheet
        if not sheet.is_visible():
            self.later(f"unhide '{sheet.name}'", partial(setattr, sheet.xw, "visible", True))

    def add_sheet(self, title: str) -> OpenSheet:
        """A new last sheet, with a number after its title if that is taken."""
        if not self._sheets[-1].is_new and self.book.calls.structure_is_protected(self.book.xw):
            raise InputError(
                f"xlcal must add the sheet '{title}', but the workbook's structure is protected. "
                "Turn that off with Review > Protect Workbook."
            )
        taken = {sheet.name.lower() for sheet in self._sheets}
        endings = (f" {number}" if number > 1 else "" for number in count(1))
        titles = (title[: _LONGEST_TITLE - len(ending)] + ending for ending in endings)
        free = next(candidate for candidate in titles if candidate.lower() not in taken)
        last = next(sheet for sheet in reversed(self._sheets) if sheet.is_visible())
        self.leaves_front = True
        if not last.is_new:
            last.show()  # with several tabs selected, Excel would add as many sheets
        self.undo.append(partial(self._remove_sheets_but, taken))  # in case it is added but not handed back
        added = self.book.calls.add_sheet(self.book.worksheets, last.xw)
        added.name = free
        self.undo[-1] = added.delete
        sheet = self.book.take(added, free)
        sheet.is_new = True
        self._sheets.append(sheet)
        return sheet

    def write(
        self,
        sheet: OpenSheet,
        block: Block,
        old: Area | None = None,
        merged: Sequence[Area] = (),
        also: Sequence[range] = (),
    ) -> range:
        return overwrite(self.undo, sheet, block, old, merged, also)

    def point(self, name: str, sheet: OpenSheet, area: Area, hidden: bool = False) -> None:
        """Make a workbook name refer to an area. Formulas that use the name follow it."""
        target, before = "=" + reference(sheet.name, area), self.book.names.target(name)
        title, cells = parse_reference(before or "")
        if title != sheet.name or cells is None or sheet.within_grid(cells) != area:
            # A name that pointed at a deleted sheet does so again when the new sheet is taken away.
            if before is None or title:
                self.undo.append(partial(self._set_name, name, before, hidden))
            self._set_name(name, target, hidden)

    def mark(self, mark: str, sheet: OpenSheet, area: Area) -> None:
        self.point(mark, sheet, area, hidden=True)

    def unmark(self, mark: str) -> None:
        if parse_reference(before := self.book.names.target(mark) or "")[1]:
            self.undo.append(partial(self._set_name, mark, before, True))
        self._set_name(mark, None, True)

    def store(self, state: State) -> None:
        """The last change. Looks that are still to come are recorded once they are done, in case the run is cut off."""
        marked = marks.find(self.book, marks.STATE)
        sheet = marked.sheet if marked else self.add_sheet(STATE_TITLE)
        pending = {look.record for look in self._looks if not look.sure}
        block = Block(0, 0, state.without(pending).to_cells(len(state.to_cells())))
        self.write(sheet, block, marked.area if marked else None)
        self.mark(marks.STATE, sheet, block.area)
        self._stored = sheet, block.area, state
        if sheet.is_visible():
            self.later(f"hide the sheet '{STATE_TITLE}'", partial(sheet.calls.hide_deeply, sheet.xw))

    def finish(self, front: OpenSheet) -> None:
        if self.leaves_front or self.front is not front:
            self.later("show the right sheet", self.front.show)
        failed = [look for look in self._looks if not _succeeds(look.step)]
        whats = [look.what for look in failed]
        if self._stored:
            sheet, area, state = self._stored
            cells = state.without({look.record for look in failed}).to_cells(area.bottom + 1)
            changed = any(look.record and not look.sure for look in self._looks) or failed
            if state.looks and changed and not _succeeds(partial(write_values, sheet, area, cells)):
                whats.append("record their formats")
        if whats:
            self.remarks.append(
                f"The figures are all written, but Excel would not {'; nor '.join(dict.fromkeys(whats))}."
            )

    @cached_property
    def _sheets(self) -> list[OpenSheet]:
        return self.book.sheets()

    def _remove_sheets_but(self, titles: set[str]) -> None:
        for title in [sheet.name for sheet in self.book.worksheets if sheet.name.lower() not in titles]:
            self.book.worksheets[title].delete()

    def _set_name(self, name: str, target: str | None, hidden: bool) -> None:
        names = self.book.names
        names.target(name)
        if not names.met_shadow:
            return names.point(name, target, hidden)
        self.leaves_front = True
        for sheet in self.book.sheets():
            if not names.is_shadowed(name):
                break
            if sheet.is_visible():
                sheet.show()
        local = names.local_targets(name)
        names.point(name, target, hidden)
        if changed := [key for key, now in names.local_targets(name).items() if now != local[key]]:
            taken = names.listed()[changed[0]]
            taken.refers_to = local[changed[0]]
            raise InputError(
                f"Excel takes the name {name} for the one on sheet {taken.name.rpartition('!')[0]}, which is a copy. "
                "Move that sheet so that it is not the first, then try again."
            )
        return None


@contextmanager
def changing(book: OpenBook) -> Iterator[Changes]:
    """Undo everything if the block fails. Excel's settings end as they began, in any case."""
    changes, app = Changes(book), book.app
    with ExitStack() as settings:
        for setting, value in _WHILE_WRITING.items():
            if (before := getattr(app, setting)) != value:
                settings.callback(setattr, app, setting, before)
                setattr(app, setting, value)
        if book.calls.shows_r1c1(app):  # in which Excel reads the list of a drop-down differently
            settings.callback(book.calls.show_r1c1, app, True)
            book.calls.show_r1c1(app, False)
        settings.callback(book.forget_sheets)
        front = changes.front
        try:
            yield changes
        except BaseException as error:
            book.names.forget()
            undone = [_succeeds(step) for step in reversed(changes.undo)]
            book.names.forget()
            _succeeds(front.show)
            if not all(undone):
                raise InputError(
                    f"Excel stopped the writing ({str(error)[:200]}), and the earlier results could not all be put "
                    "back. Do not rely on the xlcal sheets until Recalibrate has run, or close without saving."
                ) from error
            raise
        changes.finish(front)


def _succeeds(step: Callable[[], object]) -> bool:
    try:
        step()
    except Exception:  # each system has its own errors
        return False
    return True
