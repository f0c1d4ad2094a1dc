"""One model of a report, and its rendering as HTML, Markdown, LaTeX and CSV."""
