"""The macOS calls cannot run here. They are checked against the dictionary of Excel for Mac that xlwings ships."""

import inspect
import sys
from types import SimpleNamespace

import pytest
from xlwings import mac_dict

from tests.excel.fake_excel import ENGLISH, GERMAN
from xlcal.excel.live import native, native_charts, values
from xlcal.excel.live.number_formats import localized
from xlcal.report.sheet import Area

MEMBERS = {entry[0] for entry in (*mac_dict.properties, *mac_dict.elements)}
KEYWORDS = MEMBERS | {entry[0] for entry in (*mac_dict.enums, *mac_dict.classes)}
COMMANDS = {name: {parameter for parameter, _ in parameters} for name, _, parameters in mac_dict.commands}
COMMANDS |= {
    "get": set(),
    "set": set(),
    "delete": set(),
    "count": {"each"},
    "make": {"new", "at", "with_properties"},
}  # AppleScript's own


class Reference:
    """Stands for an appscript reference, and takes only the dictionary's terms."""

    def __getattr__(self, term):
        if term in COMMANDS:
            return lambda *_, timeout=0, **named: self.send(term, named)
        assert term in MEMBERS | {"end"}, f"Excel for Mac has no '{term}'"
        return self

    def __getitem__(self, index):
        return self

    def __int__(self):
        return 1

    def send(self, command, named):
        assert set(named) <= COMMANDS[command]
        return self


class Keywords:
    def __getattr__(self, term):
        assert term in KEYWORDS, f"Excel for Mac has no keyword '{term}'"
        return term


class Wrapper:
    """Stands for any object of xlwings."""

    api = Reference()
    visible = True
    address = name = version = "$A$1"
    minimum_scale = left = 0
    selection = charts = legend = category_axis = value_axis = series = property(lambda self: self)

    def add(self, *_, **__):
        return self

    __getitem__ = contains = set = delete = add

    def __iter__(self):
        return iter([self])


def methods(system):
    return {name: inspect.signature(f) for name, f in vars(system).items() if callable(f) and name[0] != "_"}


@pytest.fixture
def mac(monkeypatch):
    monkeypatch.setitem(sys.modules, "appscript", SimpleNamespace(k=Keywords(), CommandError=OSError))
    return native.native(SimpleNamespace(impl=type("Book", (), {"__module__": "xlwings._xlmac"})()))


PAIRS = {
    native.Mac: native.Windows,
    native_charts.MacCharts: native_charts.WindowsCharts,
    native_charts.MacChart: native_charts.WindowsChart,
}


def test_both_systems_have_the_same_calls(mac):
    assert type(mac) is native.Mac
    for one, other in PAIRS.items():
        assert {name: call.parameters for name, call in methods(one).items()} == {
            name: call.parameters for name, call in methods(other).items()
        }


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in PAIRS for name in methods(kind)])
def test_a_mac_call_uses_only_terms_in_the_dictionary(mac, kind, name):
    parameters = list(methods(kind)[name].parameters)[1:]
    plain = {"color": "#102030", "limit": "minimum_scale"}
    calls = mac if kind is native.Mac else kind(Wrapper())
    getattr(calls, name)(*(plain.get(parameter, Wrapper()) for parameter in parameters))


def test_the_stand_in_refuses_a_term_from_windows():
    with pytest.raises(AssertionError, match="no 'Value2'"):
        Reference().Value2.get()


@pytest.mark.parametrize(
    ("given", "area", "rows"),
    [
        (2.5, Area(0, 0, 0, 0), [[2.5]]),
        (["a", ""], Area(0, 0, 0, 1), [["a", None]]),
        ([1.0, 2.0], Area(0, 0, 1, 0), [[1.0], [2.0]]),
        ([[1.0, object()]], Area(0, 0, 0, 1), [[1.0, None]]),  # an error cell is the keyword missing_value
    ],
)
def test_values_from_a_mac_become_rows(given, area, rows):
    assert values._rows(given, area) == rows


FRENCH = ENGLISH | {3: ",", 4: "\u202f", 19: "a", 20: "m", 21: "j"}
FINNISH = FRENCH | {18: ".", 19: "v", 20: "k", 21: "p", 22: "t", 26: "Yleinen"}


@pytest.mark.parametrize(
    ("language", "english", "local"),
    [
        (ENGLISH, "yyyy-mm-dd hh:mm", "yyyy-mm-dd hh:mm"),
        (GERMAN, "yyyy-mm-dd hh:mm", "JJJJ-MM-TT hh:mm"),
        (FINNISH, "d mmm yyyy hh:mm:ss", "p kkk vvvv tt.mm.ss"),
        (GERMAN, "+#,##0.0%;-#,##0.0%", "+#.##0,0%;-#.##0,0%"),
        (FRENCH, '#,##0.0" days, approx."', '#\u202f##0,0" days, approx."'),
        (GERMAN, "0.0E+00", "0,0E+00"),
        (GERMAN, '[<0.001]"<0.001";0.000', '[<0,001]"<0.001";0,000'),
        (FINNISH, "General", "Yleinen"),
    ],
)
def test_number_formats_are_translated(language, english, local):
    app = SimpleNamespace(api=SimpleNamespace(International=[language.get(number) for number in range(1, 46)]))
    assert localized(english, native.Windows().format_codes(app)) == local
