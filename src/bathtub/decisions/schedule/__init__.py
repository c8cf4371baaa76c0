"""When work is due: how it recurs, the days on which it can be done, and its dates."""
