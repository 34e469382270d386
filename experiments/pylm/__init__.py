"""The paper's tables for pylm, and its benchmarks."""
