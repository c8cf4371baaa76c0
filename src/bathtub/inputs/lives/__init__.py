"""Reading files of lives, of warranty returns and of ages at failure."""
