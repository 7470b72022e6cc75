"""Tables, figures and pages, from cells that are computed and judged already."""
