"""A design in the user's standard cells: mapped by Yosys, and timed by OpenSTA."""
