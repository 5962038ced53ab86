"""Spares pyOpenVBA's model of Excel work that changes nothing here, and that would be most of the tests' time."""

import zlib
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from pyopenvba.apps.excel import _controls, _dimensions, _formats, _styles
from pyopenvba.powerquery import _opc


def _remembering(function):
    """For a frozen object. It is kept, so that no other takes its id."""
    known = {}

    def remembered(thing):
        if id(thing) not in known:
            known[id(thing)] = function(thing), thing
        return known[id(thing)][0]

    return remembered


@contextmanager
def quicker_model():
    restyle = _formats.restyle
    with ExitStack() as stack:
        for target, name, quicker in (
            (_controls, "cell_changed", lambda *_: None),  # no workbook here has form controls
            (_dimensions.SheetDimensions, "shaped_rows", lambda _: set()),  # nor empty rows that a border makes taller
            (_styles.Style, "__hash__", _remembering(_styles.Style.__hash__)),
            (_formats, "restyle", lambda cells, change: restyle(cells, _remembering(change))),
            (_opc, "raw_compress", lambda data: zlib.compress(data, 1, wbits=-15)),  # its own is in Python
        ):
            stack.enter_context(patch.object(target, name, quicker))
        yield
