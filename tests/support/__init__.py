"""Real servers, started on free loopback ports, for tests and benchmarks."""
