"""Two independent ways to evaluate a system: transfer matrices and enumeration."""
