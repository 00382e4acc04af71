"""The colours of every figure. A filter's colour depends on its name alone."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable
from typing import Any

# Okabe and Ito's palette, without the yellow that vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#6B6B6B"
SHADE = "#E3E3E3"
DASHES = ("-", "--", "-.", ":")

# The filters that are compared most often get the colours that differ most.
_BY_FILTER = {
    "hp": COLOURS[0],
    "hamilton": COLOURS[1],
    "bk": COLOURS[2],
    "cf": COLOURS[3],
    "kmw": COLOURS[4],
    "hp_one_sided": COLOURS[5],
    "uc_bayes": "#332288",
    "clark": "#882255",
    "uc0": "#999933",
    "ucur": "#44AA99",
    "bn": "#8C510A",
    "hp_boosted": "#AA4499",
    "quast_wolters": "#CC6677",
    "rotemberg": "#117733",
    "kmw_2025": "#A67C00",
    "oracle": COLOURS[6],
    "oracle_real_time": COLOURS[6],
}
# All are strong, since a user's own filter gets one and is the subject of their figure.
_FOR_OTHERS = ("#7B2FD0", "#B2182B", "#D6007E", "#14308F", "#5C7A00", "#00727F", "#8A3B00")


def filter_colour(label: str) -> str:
    """Settings may follow the name, as in `hp lamb=6400`."""
    name = re.split(r"[\s,(]", label)[0].lower()
    return _BY_FILTER.get(name) or _FOR_OTHERS[zlib.crc32(name.encode()) % len(_FOR_OTHERS)]


def filter_styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Keywords for `plot`, by label. Dashes tell apart the lines that share a colour."""
    styles = {}
    uses: Counter[str] = Counter()
    for label in dict.fromkeys(labels):
        colour = filter_colour(label)
        styles[label] = {"color": colour, "linestyle": DASHES[uses[colour] % len(DASHES)]}
        uses[colour] += 1
    return styles
