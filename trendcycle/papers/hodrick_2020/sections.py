"""What `trendcycle tables` builds for this paper."""

from trendcycle.papers.hodrick_2020 import empirical, estimates
from trendcycle.papers.hodrick_2020.simulations import study_tables
from trendcycle.papers.section import Section

SECTIONS = [
    Section("simulations", lambda sources: study_tables(sources.study("hodrick_2020"))),
    *empirical.SECTIONS,
    *estimates.SECTIONS,
]
