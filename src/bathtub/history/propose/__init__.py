"""All the guessing: from tables to the recipe that is proposed to their owner."""
