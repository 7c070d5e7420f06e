"""Everything that changes the records: logging, importing and correcting."""
