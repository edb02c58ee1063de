"""Searches the small edits of a refuted formula for one that is true."""
