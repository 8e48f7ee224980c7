"""The store on disk: its format, reading, writing and checking. Only this package knows Zarr."""
