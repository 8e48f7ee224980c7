"""Many queries of one store, here or on a Dask cluster."""
