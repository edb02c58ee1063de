"""The quantities that users ask for, each written once for every system."""
