"""Tables and laid-out sheets as a workbook, JSON or text."""
