"""pairbp's speed and memory beside Sionna's. `make bench` runs it; reports/speed.md has the method."""
