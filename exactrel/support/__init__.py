"""Errors, files, progress and parallel work: nothing here knows any mathematics."""
