"""Checks of many designs, seeds and simulators, with their coverage and the causes of their failures."""
