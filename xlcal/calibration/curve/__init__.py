"""The option curve: from a strip of futures to its figures, its notes and its part of the model."""
