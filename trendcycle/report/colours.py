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
    "basel": "#B2182B",
    "bk_low_pass": "#8AAE2E",
    "broken_ar": "#5E4B3C",
    "broken_linear": "#8FA3B0",
    "butterworth": "#E7298A",
    "cosine": "#5E4B3C",
    "difference": "#8AAE2E",
    "exponential": "#BF812D",
    "hamilton_difference": "#5E4B3C",
    "harvey": "#01665E",
    "hp_forecast": "#B2182B",
    "hp_mle": "#8FA3B0",
    "l1": "#7B3FC4",
    "mixture": "#01665E",
    "polynomial": "#01665E",
    "wavelet": "#8FA3B0",
    "oracle": COLOURS[6],
    "oracle_real_time": COLOURS[6],
}
# For users' own filters, which are the subject of their figures. All are strong, and far from the
# colours of the usual rivals.
_FOR_OTHERS = ("#7B2FD0", "#D6007E", "#9E0142", "#4B0082", "#B100CD")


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
