"""The web dashboard and the `polio` command."""
