"""The files that hand a plan over to a CMMS or a calendar."""
