"""The sentences about a plan: making it, issuing it, following it and handing it over."""
