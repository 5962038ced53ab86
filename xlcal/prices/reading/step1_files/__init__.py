"""The bytes of a file to grids of cells, one for each sheet."""
