"""Running solves elsewhere: tasks, the cache, worker processes, Dask and the shared service."""
