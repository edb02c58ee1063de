"""Checking claims, tables and engines."""
