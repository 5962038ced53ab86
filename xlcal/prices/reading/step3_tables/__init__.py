"""Columns to tables: which way they run, their dated rows, their headers, and which columns are prices."""
