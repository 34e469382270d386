"""Scripts behind the experiments and the benchmarks."""
