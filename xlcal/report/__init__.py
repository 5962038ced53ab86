"""Tables, and their layout on sheets."""
