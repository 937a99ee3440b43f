"""The 2013-14 transmission model."""
