"""Sets a formula as a mathematician would write it. One layout feeds LaTeX and MathML."""
