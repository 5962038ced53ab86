"""Charts and colour scales, which pyOpenVBA's model lacks. They only record, and refuse members that Excel lacks."""

from types import SimpleNamespace

from pyopenvba.interpreter._inventory import member_exists

from tests.excel.windows import ComError

# The members that are objects themselves, with their types.
_PARTS = {
    "Chart.ChartTitle": "ChartTitle",
    "Chart.Legend": "Legend",
    "ChartTitle.Font": "Font",
    "Axis.AxisTitle": "AxisTitle",
    "Axis.TickLabels": "TickLabels",
    "Axis.MajorGridlines": "Gridlines",
    "Gridlines.Format": "ChartFormat",
    "Gridlines.Border": "Border",
    "Series.Format": "ChartFormat",
    "ChartFormat.Line": "LineFormat",
    "LineFormat.ForeColor": "ColorFormat",
    "ColorScaleCriterion.FormatColor": "FormatColor",
}
# The inventory lists neither Office's own types nor Excel's hidden members.
_UNLISTED = {
    "ChartTitle": ("Font",),
    "LineFormat": ("Visible", "ForeColor", "Weight", "DashStyle"),
    "ColorFormat": ("RGB",),
}
QUOTES = ("'", "''")
_SWITCHES = {
    "ChartTitle": "HasTitle",
    "AxisTitle": "HasTitle",
    "Legend": "HasLegend",
    "MajorGridlines": "HasMajorGridlines",
}


class Recorded:
    def __init__(self, excel, kind, **members):
        vars(self).update(_excel=excel, _kind=kind, members=members)

    def __getattr__(self, name):
        if (self._kind, name) == ("Series", "Formula"):
            self._cross(name, "get")
            with self._excel.uncounted():
                x, y = (f"'{r.Worksheet.Name.replace(*QUOTES)}'!{r.Address}" for r in (self.XValues, self.Values))
            return f"=SERIES({self.members.get('Name', '=')[1:]},{x},{y},1)"
        if name not in self.members:
            self._cross(name, "get")
            if name in _SWITCHES and not self.members.get(_SWITCHES[name]):
                raise ComError(strerror=f"This object has no {name}")
            self.members[name] = Recorded(self._excel, _PARTS[f"{self._kind}.{name}"])
        elif not name.startswith("_"):
            self._cross(name, "get")
        return self.members[name]

    def __setattr__(self, name, value):
        self._cross(name, "set")
        self.members[name] = value

    def _cross(self, name, kind):
        if name not in _UNLISTED.get(self._kind, ()) and not member_exists(self._kind, name, "excel"):
            raise AttributeError(f"Excel's {self._kind} has no {name}")
        self._excel.cross(f"{self._kind}.{name}", kind)


class Collection:
    def __init__(self, excel, items):
        self.excel, self.items = excel, items

    @property
    def Count(self):
        self.excel.cross(f"{type(self).__name__}.Count", "get")
        return len(self.items)

    def Item(self, key):
        self.excel.cross(f"{type(self).__name__}.Item", "get")
        found = [self.items[key - 1]] if isinstance(key, int) else [o for o in self.items if o.members["Name"] == key]
        if not found:
            raise ComError(strerror=f"There is no {key}")
        return found[0]

    __call__ = Item

    def __iter__(self):
        return iter([self.Item(number + 1) for number in range(self.Count)])


class SeriesCollection(Collection):
    def NewSeries(self):
        self.excel.cross("SeriesCollection.NewSeries", "get")
        series = Recorded(self.excel, "Series", Delete=lambda: self.items.remove(series))
        self.items.append(series)
        return series


class ChartObjects(Collection):
    def __init__(self, excel, sheet):
        super().__init__(excel, [])
        self.Parent = sheet
        with excel.uncounted():
            for shape in sheet.Shapes:  # those in the file
                if shape.Type == 3:
                    self.Add(shape.Left, shape.Top, shape.Width, shape.Height).Name = shape.Name

    def Add(self, left, top, width, height):
        excel = self.excel
        excel.cross("ChartObjects.Add", "get")
        series, axes = SeriesCollection(excel, []), {1: Recorded(excel, "Axis"), 2: Recorded(excel, "Axis")}
        if excel.guesses_series:
            series.NewSeries()
        # xlwings asks for HasAxis by hand, and a chart has no axes until it has a series.
        dispatch = SimpleNamespace(
            GetIDsOfNames=lambda *_: 0, Invoke=lambda *_: excel.cross("Chart.HasAxis", "get") or bool(series.items)
        )
        chart = Recorded(
            excel, "Chart", SeriesCollection=lambda: series, Axes=lambda n, _=1: axes[n], _oleobj_=dispatch
        )
        frame = Recorded(excel, "ChartObject", Name=f"Chart {len(self.items) + 1}", Chart=chart, Parent=self.Parent)
        frame.members.update(Left=left, Top=top, Width=width, Height=height, Delete=lambda: self.items.remove(frame))
        self.items.append(frame)
        return frame


class FormatConditions(Collection):
    """`items` are all the sheet's rules; those that meet `cells` can be deleted through it."""

    def __init__(self, excel, items, cells):
        super().__init__(excel, items)
        self.cells = cells

    def AddColorScale(self, ColorScaleType):
        self.excel.cross("FormatConditions.AddColorScale", "get")
        stops = [Recorded(self.excel, "ColorScaleCriterion") for _ in range(ColorScaleType)]
        members = {"ColorScaleCriteria": lambda n: stops[n - 1], "SetFirstPriority": lambda: None}
        self.items.append(Recorded(self.excel, "ColorScale", AppliesTo=self.cells, **members))
        return self.items[-1]

    def Delete(self):
        self.excel.cross("FormatConditions.Delete", "get")
        with self.excel.uncounted():
            meet = self.excel.api.Intersect
            self.items[:] = [rule for rule in self.items if meet(rule.AppliesTo, self.cells) is None]
