"""The three random examples over many seeds: the runs, their summary and its histograms."""
