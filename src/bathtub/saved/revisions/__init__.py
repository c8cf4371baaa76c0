"""The revisions of saved work as rows of the database, and the parts that they share."""
