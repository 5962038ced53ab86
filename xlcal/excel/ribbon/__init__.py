"""What the buttons do, and the self-test."""
