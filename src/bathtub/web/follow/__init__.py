"""The forms and tables that the pages of an issued plan share."""
