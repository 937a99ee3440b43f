"""The Decide page, and what it adds to Explore: uncertainty bands and knife edges."""
