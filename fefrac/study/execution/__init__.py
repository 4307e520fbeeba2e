"""Where jobs run: the cache, local processes or a cluster."""
