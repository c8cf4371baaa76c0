"""The sections about a present plan, an issued plan and the work done."""
