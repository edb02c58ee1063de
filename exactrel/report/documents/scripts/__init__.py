"""Stand-alone Python scripts that show a counterexample by brute force."""
