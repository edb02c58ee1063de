"""Pictures of results. Matplotlib and NumPy are imported only when one is drawn."""
