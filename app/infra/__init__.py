"""The parts behind the service's ports: SQL, topology caches and workers."""
