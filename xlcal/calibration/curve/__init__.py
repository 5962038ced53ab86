"""The option curve: from a strip of futures to its figures, and its part of the model."""
