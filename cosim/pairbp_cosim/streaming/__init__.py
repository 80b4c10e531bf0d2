"""Many vectors through the RTL from a file, with no Python in the loop."""
