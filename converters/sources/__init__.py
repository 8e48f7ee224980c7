"""Bytes: files, folders, archives, compression and encodings."""
