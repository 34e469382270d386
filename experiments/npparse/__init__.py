"""The experiments and benchmarks of npparse."""
