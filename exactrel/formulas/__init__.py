"""The formula language: parse, evaluate, print."""
