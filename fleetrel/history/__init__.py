"""From records to trusted odometer timelines, usage rates and lives."""
