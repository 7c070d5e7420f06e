"""The kinds of record and their fields, and the rules that follow from the records alone."""
