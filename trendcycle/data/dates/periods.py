"""Names of the parts of a year: months, quarters and halves, in several languages."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa

from trendcycle.data.text import as_numpy

MONTHS_IN = {"annual": 12, "semiannual": 6, "quarterly": 3, "monthly": 1}
# The length of a period that is only counted, as III may be a quarter or a month.
COUNTED = -1

# English, German, French, Spanish, Portuguese, Italian, Dutch and Swedish.
_MONTH_NAMES = (
    "jan january januar jänner janv janvier ene enero janeiro gen gennaio januari",
    "feb february februar févr février febrero fev fevereiro febbraio februari",
    "mar march mär mrz märz mars marzo março mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo maio mag maggio mei maj",
    "jun june juni juin junio junho giu giugno",
    "jul july juli juil juillet julio julho lug luglio",
    "aug august août ago agosto augustus augusti",
    "sep sept september septembre septiembre set setembro settembre",
    "oct october okt oktober octobre octubre out outubro ott ottobre",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dezembro dicembre",
)
_NUMERALS = (
    "i ii iii iv v vi vii viii ix x xi xii",
    "ⅰ ⅱ ⅲ ⅳ ⅴ ⅵ ⅶ ⅷ ⅸ ⅹ ⅺ ⅻ",
    "一 二 三 四 五 六 七 八 九 十 十一 十二",
    "first second third fourth",
    "上 下",
)
_NUMBER_OF = {name: n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()} | {
    name: n for names in _NUMERALS for n, name in enumerate(names.split(), 1)
}
MONTH_NAME = "|".join(" ".join(_MONTH_NAMES).split())
ROMAN = "|".join(" ".join(_NUMERALS[:2]).split())

_N = r"(\d|i{1,3}|iv|first|second|third|fourth)"
_ORDINAL = r"(?:st|nd|rd|th|er|e|ème|[º°o.])?"
_QUARTER = r"(?:quarter|qtr|quartal|vierteljahr|trimestre|trim|kwartaal|kw|kvartal|kv|кв|квартал)"
_HALF = r"(?:half|halbjahr|semestre|semester)"
_CHINESE = r"(\d\d?|[一二三四五六七八九]|十[一二]?)"
# Each spelling with the months that it covers. Its groups hold the number, or a range of months.
_SPELLINGS = {
    rf"({MONTH_NAME})\.?": 1,
    r"m(\d\d?)": 1,
    rf"{_CHINESE} ?(?:月份?|월)": 1,
    r"[qt] ?(\d\d?)": 3,
    r"k([1-4])": 3,
    r"q ?(i{1,3}|iv)": 3,
    r"(\d|i{1,3}|iv) ?[qt]": 3,
    rf"{_QUARTER}\.? ?{_N}": 3,
    rf"{_N}{_ORDINAL} ?{_QUARTER}\.?": 3,
    rf"第? ?{_CHINESE} ?(?:季度?|四半期|분기)": 3,
    r"(0?[147]|10) ?[-~〜] ?(0?[369]|12)(?:\.|月期?)?": 3,
    rf"({MONTH_NAME})\.?(?: ?[-–] ?| to )({MONTH_NAME})\.?": 3,
    r"[hs](\d\d?)": 6,
    rf"{_HALF} ?{_N}": 6,
    rf"{_N}{_ORDINAL} ?{_HALF}": 6,
    r"([上下])半[年期]": 6,
}
# The BLS numbers a year's average as its thirteenth month, fifth quarter or third half.
WHOLE_YEAR = (
    r"m13|q05|s03|a01|(?:annual |yearly |year )?(?:total|average|avg\.?|mean)|annual|year|jan-dec"
    r"|jahr|jahresdurchschnitt|année|año|anual|全年|年平均|年計|1 ?[-~〜] ?12(?:\.|月)"
)
NAMED_PERIOD = re.sub(r"\((?!\?)", "(?:", "|".join(_SPELLINGS))
PERIOD = rf"{NAMED_PERIOD}|(?:{ROMAN})\.?|a01"
# A capital that marks a month as provisional, revised or estimated, as in EneroR.
GLUED_FLAG = "(?-i:.*[a-z][PRE])"


@lru_cache(maxsize=4096)
def period_of(text: str) -> tuple[int, int]:
    """The length in months and the number within the year; (0, 0) if it names no period."""
    text = text.lower()
    if re.fullmatch(WHOLE_YEAR, text):
        return 12, 1
    if counted := re.fullmatch(rf"({ROMAN}|[0-9][0-9]?)\.?", text):
        return COUNTED, _number(counted[1])
    for pattern, months in _SPELLINGS.items():
        if found := re.fullmatch(pattern, text, re.ASCII):
            first, *last = map(_number, found.groups())
            if not last:
                return months, first
            is_quarter = last[0] == first + 2 and last[0] % 3 == 0
            return (3, last[0] // 3) if is_quarter else (0, 0)
    return 0, 0


def _number(text: str) -> int:
    return _NUMBER_OF.get(text) or int(text)


def periods_of(cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """`period_of` for each cell."""
    encoded = cells.dictionary_encode()
    distinct = np.array([period_of(text) for text in encoded.dictionary.to_pylist()], np.int64)
    found = distinct.reshape(-1, 2)[as_numpy(encoded.indices)]
    return found[:, 0], found[:, 1]
