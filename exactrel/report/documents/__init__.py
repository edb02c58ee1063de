"""Reports as files: an HTML page, a LaTeX erratum, and the Markdown ledger with its scripts."""
