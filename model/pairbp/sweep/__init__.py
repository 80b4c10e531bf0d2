"""Error rates and thresholds, uncoded and coded."""
