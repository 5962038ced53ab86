"""The worksheet functions: their registry, their arguments, the cache, and the formulas by topic."""
