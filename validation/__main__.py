"""`python -m validation` rewrites docs/validation.md and its plots."""

from validation.page import PAGE, page
from validation.plots import draw_plots

PAGE.write_text(page(), encoding="utf-8", newline="\n")
draw_plots(PAGE.with_suffix(""))
print(f"Wrote {PAGE}")
