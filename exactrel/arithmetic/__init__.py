"""Reading numbers; rational, polynomial, float and ball arithmetic; rounding."""
