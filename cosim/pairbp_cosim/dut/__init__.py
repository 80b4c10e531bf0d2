"""The design under test: its sources, its ports and what crosses them."""
