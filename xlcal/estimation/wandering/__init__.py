"""A reverting part about a level that is a random walk."""
