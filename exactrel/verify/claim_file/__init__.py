"""Reads and checks claim files."""
