"""What a search leaves on disk: its data, tables, plots and page."""
