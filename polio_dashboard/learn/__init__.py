"""The Learn page: a guided example, which model to use, and a glossary."""
