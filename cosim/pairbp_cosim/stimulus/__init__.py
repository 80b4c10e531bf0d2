"""Input words for the benches: constrained-random ones and directed ones."""
