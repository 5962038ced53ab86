"""The two xlwings functions that the add-in's VBA calls on Windows. Installed add-ins rely on their names.

Values cross raw, because xlwings' converters would make error cells look empty, and visit every cell in Python.
"""

from xlcal.excel import buttons
from xlcal.excel.bridge import xw
from xlcal.excel.formulas import worksheet


def calculate(*message: object) -> object:
    return worksheet.answer(message)


def press(macro: str) -> object:
    return [[buttons.press(macro)]]


xw.ret("raw")(xw.arg("*message", "raw")(calculate))
xw.ret("raw")(xw.arg("macro", "raw")(press))
