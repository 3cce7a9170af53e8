"""The truespan command."""
