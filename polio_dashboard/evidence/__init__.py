"""The Evidence page: the models beside published figures and reported cases."""
