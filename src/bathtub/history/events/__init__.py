"""From entries to stops, and from stops to the events and lives of groups."""
