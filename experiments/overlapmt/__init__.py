"""Reruns the tables and figures of Brown et al. (2003), and measures the default scoring and the aligner."""
