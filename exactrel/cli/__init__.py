"""Arguments in, reports out; no mathematics."""
