"""The futures curve, from a strip of nearby contracts."""
