"""The forms that several pages share: their fields, and what the app does with each one."""
