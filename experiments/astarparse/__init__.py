"""The experiments and benchmarks of astarparse."""
