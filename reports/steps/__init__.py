"""The steps of reports/measure.py."""
