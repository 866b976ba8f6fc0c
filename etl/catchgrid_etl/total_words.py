"""The words by which tables mark a total, a subtotal or a part of another row, in any reader."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

# These mean a total wherever they stand in a label.
TOTAL_WORDS = (
    "total, totals, totale, totales, totali, totalt, totaux, totais, totaal, totalen, eindtotaal, "
    "totalsum, totalsumma, grandtotal, sum, overall, gesamt, insgesamt, gesamtsumme, "
    "gesamtergebnis, summe, zusammen, i alt, ialt, til sammen, tilsammen, sammanlagt, samtals, "
    "tilsamans, katillugit, yhteensä, kokku, kopā, iš viso, razem, ogółem, łącznie, celkem, "
    "ukupno, skupaj, összesen, toplam, σύνολο, итого, итог, всего, всього, усього, разом, общо, "
    "jumlah, tổng, tổng cộng, tổng số, kabuuan, jumla, المجموع, مجموع, الإجمالي, إجمالي, รวม, "
    "รวมทั้งหมด, 合計, 総計, 総数, 合计, 总计, 總計, 共计, 합계, 총계"
)
_SUBTOTAL_WORDS = (
    "subtotal, subtotals, subtotale, subtotales, subtotaal, sub total, sub totals, sub totale, "
    "sub totaal, sous total, sous totaux, soustotal, total parcial, suma parcial, totale parziale, "
    "tussentotaal, zwischensumme, teilsumme, delsum, delsumma, deltotal, mellemsum, millisamtala, "
    "välisumma, ara toplam, μερικό σύνολο, промежуточный итог, подытог, 小計, 小计, 소계"
)
# These may also be a name or a grade, so they count only alone, and only with the figures' support.
_DOUBTFUL_WORDS = (
    "all, alle, alla, alls, allt, tous, toutes, todos, todas, tutti, tutte, kaikki, все, tot, "
    "suma, summa, soma, somma, somme, samlet, samlað, ensemble, combined, tac, 計, 计, 계, 全体"
)
# These say nothing of what a total is of.
_FILLER_WORDS = (
    "grand, gran, general, generale, geral, genel, общий, γενικό, complessivo, of, for, de, des, "
    "du, las, los, les, area, areas, zone, zones, zonas, regions, gebiete, områder, ports, "
    "puertos, species, especies, espèces, arten, arter, soorten"
)
_PART_WORDS = (
    "of which, whereof, thereof, o/w, dont, davon, darunter, waarvan, hvorav, herav, derav, heraf, "
    "hvoraf, varav, þar af, harav, josta, joista, di cui, de los cuales, de las cuales, del cual, "
    "de la cual, del que, de los que, de las que, de ellos, de ellas, dos quais, das quais, "
    "do qual, da qual, w tym, od čega, εκ των οποίων, в том числе, в т.ч., из них, うち, 内数, 其中"
)
# Within a label these widen it, as in "IV including Skagerrak", so they count only at its start.
_LEADING_PART_WORDS = "including, incl, y compris, включая"
# Chinese and Japanese have no spaces, so each sign is taken as a word.
_WORD = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]|[^\W_\u3040-\u30ff\u4e00-\u9fff]+")


class Label(NamedTuple):
    """What a row's label says of its figures.

    Attributes:
        kind: "total", "subtotal", "doubtful" for a word such as All, "part" for a row that
            another includes, or else "plain".
        of: What else it names, as `label_key` gives it: "north" for Total North, and for
            "North, of which inshore". It is empty for Grand total.
    """

    kind: Literal["total", "subtotal", "doubtful", "part", "plain"]
    of: str = ""


def label_key(text: str) -> str:
    """Put a label as its words in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(each for each in letters if not unicodedata.category(each).startswith("M"))
    return " ".join(_WORD.findall(bare))


def _any_of(*word_lists: str) -> re.Pattern[str]:
    keys = [label_key(word) for words in word_lists for word in words.split(", ")]
    longest_first = sorted(keys, key=len, reverse=True)
    return re.compile(rf"(?<!\S)(?:{'|'.join(longest_first)})(?!\S)")


_TOTAL = _any_of(TOTAL_WORDS)
_SUBTOTAL = _any_of(_SUBTOTAL_WORDS)
_DOUBTFUL = _any_of(_DOUBTFUL_WORDS)
_FILLER = _any_of(_FILLER_WORDS, _DOUBTFUL_WORDS, TOTAL_WORDS, _SUBTOTAL_WORDS)
_PART = _any_of(_PART_WORDS)
_LEADING_PART = _any_of(_LEADING_PART_WORDS)
_WIDE = re.compile(r"(.*[a-z]) ?wide")  # Gulf-wide


@lru_cache(maxsize=4096)
def read_label(text: str) -> Label:
    """Tell whether a label is that of a total, of a part of another row, or of neither."""
    key = label_key(text)
    rest = " ".join(_FILLER.sub("", key).split())
    if _LEADING_PART.match(key):
        return Label("part")
    if part := _PART.search(key):
        return Label("part", key[: part.start()].strip())
    if _SUBTOTAL.search(key):
        return Label("subtotal", rest)
    if _TOTAL.search(key):
        return Label("total", rest)
    if wide := _WIDE.fullmatch(key):
        return Label("total", wide[1])
    if _DOUBTFUL.search(key) and not rest:
        # "All areas" can be no name.
        is_alone = _DOUBTFUL.fullmatch(key)
        return Label("doubtful" if is_alone else "total")
    return Label("plain")
