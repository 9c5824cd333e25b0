"""Made-up logs with a known truth, for the benchmarks, the tests and the example files."""
