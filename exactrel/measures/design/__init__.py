"""The start-up test with the fewest stages on average, among those that meet two risks."""
