"""The experiments and benchmarks of the latent grammars of astarparse."""
