"""pairbp and Sionna's detectors in one 5G uplink, which reports/links.md shows."""
