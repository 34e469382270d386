"""The experiment and the benchmarks of teiurs."""
