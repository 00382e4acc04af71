"""What `trendcycle tables` builds for this paper. Nothing in it is simulated."""

from trendcycle.papers.king_rebelo_1989.figures import filter_figures, spectrum_figure
from trendcycle.papers.king_rebelo_1989.moments import moment_tables
from trendcycle.papers.king_rebelo_1989.parameters import filter_tables, model_tables, us_table
from trendcycle.papers.section import Section

SECTIONS = [
    Section("filters", lambda _: [*filter_tables(), *filter_figures()]),
    Section("model", lambda _: [*model_tables(), *moment_tables(), spectrum_figure()]),
    Section("us_data", lambda _: [us_table()]),
]
