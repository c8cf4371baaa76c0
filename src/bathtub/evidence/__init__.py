"""What a log shows: rankings, trends, ageing and forecasts."""
