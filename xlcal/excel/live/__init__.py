"""Reading and writing the workbook that is open in Excel.

Each group of modules uses only those above it:

    native, native_charts              the calls that differ between Windows and macOS
    open_book, names, values, marks    the workbook, asked each thing once, and how xlcal knows its own sheets
    state, recovery                    what the workbook remembers between runs
    changes, overwriting               writing that is undone if it fails
    writer, styling, charts            laid-out sheets, written only where they differ from the last time
    source, settings                   the user's prices and options
    calibrating, importing, opening    the work of the buttons
"""
