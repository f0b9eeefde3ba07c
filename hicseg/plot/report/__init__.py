"""One self-contained HTML page: an overview of the run, and its maps with a threshold slider."""
