"""Four independent ways to evaluate a start-up test."""
