"""Day counts, calendars, schedules and market presets."""
