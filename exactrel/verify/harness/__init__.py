"""Tests a numeric engine against exact values."""
