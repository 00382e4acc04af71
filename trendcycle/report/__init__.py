"""Tables and figures for the terminal, Markdown, LaTeX, CSV and HTML."""
