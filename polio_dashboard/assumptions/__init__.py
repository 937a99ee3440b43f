"""The Assumptions page: editing a situation, the biology as curves, and every input with its source."""
