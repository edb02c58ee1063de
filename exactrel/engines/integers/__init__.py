"""Exact chances of a row. The weights stay whole numbers, so that only the answer is reduced."""
