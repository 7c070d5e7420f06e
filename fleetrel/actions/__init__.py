"""What a front end can do. The CLI and the dashboard change the records only through these."""
