"""Word-length exploration: ranges, sensitivity, hardware cost, and the search for the cheapest design."""
