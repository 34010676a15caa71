"""What a header word means, in the languages and field codes that price files use."""

import enum
import functools
import itertools
import re
import unicodedata


class Role(enum.Enum):
    TRADED = enum.auto()  # "Unadjusted close", which shows that a plain one beside it is not.
    CLOSE = enum.auto()
    PRICE = enum.auto()  # "Price" or "Last": the close, unless a column says "Close".
    NAMED_CLOSE = enum.auto()  # "AAPL.Close", but also a company such as "Close Brothers".
    ADJUSTED = enum.auto()
    PREVIOUS = enum.auto()
    OTHER = enum.auto()  # A market figure that is no close: open, volume, change.
    DATE = enum.auto()
    NAMED_DATE = enum.auto()  # "Expiry date".
    TIME = enum.auto()
    TICKER = enum.auto()
    NAME = enum.auto()
    UNKNOWN = enum.auto()


CLOSES = (Role.TRADED, Role.CLOSE, Role.PRICE, Role.NAMED_CLOSE, Role.ADJUSTED)
DATES = (Role.DATE, Role.TIME, Role.NAMED_DATE)


def fold(text: str) -> str:
    """Lower case, without accents or full-width forms."""
    if text.isascii():
        return text.lower()
    letters = itertools.filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", "".join(letters)).casefold()


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


_CLOSE = _words("""
    close closing closeprice closingprice closelast cls clse schluss schlusskurs schlußkurs
    schlusspreis clôture clot fermeture fermer cierre cerrar fechamento fecho chiusura slot
    slotkoers slutkurs stängning stängningskurs sluttkurs lukkekurs päätöskurssi zamknięcie
    zamkniecia kapanış закрытие закрытия pxlast pxclose trdprc1 offclose prc prccd prccm dlyprc
    dlyclose mthprc clsprc tddclsprc clpr stckclpr clspric clsprice zamknięcia closeunadj
    引け 종가 收盘 收盤 終値 终值 引値 引け値 收市
""")
_PRICE = _words("""
    price prices last latest lastsaleprice lastprice ltp kurs letzter zuletzt preis cours
    dernier prix último última ultimo precio preço cotação cotización prezzo koers laatste
    senaste ostatnio cena fiyat цена lastpric curprc
    현재가 주가 가격 最新价 现价 价格 股价 股價 株価 現在値 価格
""")
_ADJUSTED = _words("""
    adj adjusted adjc adjclose adjprice closeadj bereinigt bereinigter angepasst ajusté ajustée
    ajustado ajustada aj ajust aggiustata aggiustato rettificata rettificato aangepast
    aangepaste qfq hfq
    수정 조정 调整 調整 复权 復權 修正
""")
_UNADJUSTED = _words("unadj unadjusted closeunadj raw 不复权 未复权 未调整 調整前")
_PREVIOUS = _words("""
    prev previous pre prior yesterday yest preclose prevclose lclose prvs prdy cmpprevdd 1d
    reference vortag vortages veille précédent précédente anterior previo precedente vorige
    vorig
    기준가 基準値 전일 전주 전월 전날 前收 昨收 前日 前終 前週 昨日
""")
_OTHER = _words("""
    open opening high low volume vol change chg pct percent return returns ret turnover amount
    bid ask vwap average avg dividend dividends split splits cap marketcap shares trades openint
    tickvol spread factor ratio yield eps sma ema ma log bidlo askhi otwarcia max min target
    strike conversion diff interest erster eröffnung hoch tief volumen umsatz stücke stuecke
    ouverture ouv haut bas variation var apertura abertura máxima mínima máximo mínimo massimo
    minimo hoog laag otwarcie wolumen volumi opnpric hghpric lwpric
    시가 오픈 고가 저가 거래 대비 등락 변동 전일비 비율 구분 전환 평균
    开盘 開盤 最高 最低 成交量 成交额 成交金额 涨跌 漲跌 振幅 换手 始値 高値 安値 出来高 売買 平均
""")
_DATE = _words("""
    date dates datetime timestamp day dt tradedate datadate dlycaldt mthcaldt trddd basdt datum data
    fecha jour séance giorno dia dato tarih дата week month period
    날짜 일자 일시 거래일 기준일 년월일 日期 交易日 日付 年月日 日時
""")
_DATE_PARTS = {
    word: part
    for part, words in {
        "year": "year yr yyyy yy y jahr année an año anno jaar år vuosi rok év yıl год рік tahun "
        "년 연 연도 년도 年 年份 年度 西暦",
        "month": "month mon mo mth mm m monat mois mes mese maand månad måned kuukausi miesiąc "
        "měsíc hónap ay месяц місяць bulan 월 月 月份",
        "day": "day dd d tag jour día giorno dag päivä dzień den nap gün день число hari 일 日",
        "date": "date tanggal 일자 日期",
    }.items()
    for word in _words(words)
}
_TIME = _words("time zeit uhrzeit heure hora ora tijd время 시간 시각 时间 時間 時刻")
_TICKER = _words("""
    ticker symbol code tscode tic ric isin cusip permno gvkey wkn secid stkcd isucd isusrtcd
    symb stock security instrument símbolo
    종목코드 단축코드 티커 代码 代碼 コード
""")
_NAME = _words("name company nom nombre nome 종목 회사 名称 名稱 简称 銘柄")
_CURRENCY = _words("currency ccy crncy curcd währung devise moneda moeda valuta 통화 币种 通貨")
_FILLER = _words("""
    de di du da do of in the px daily weekly monthly official trade trading traded sale share
    stock local utc gmt usd eur gbp gbx jpy krw cny hkd inr chf cad aud brl won iq hst rs r p
    원 元 円 价 價 当日 今 당일 금일
""")


_KNOWN = _CLOSE | _PRICE | _UNADJUSTED | _FILLER
_HEADER_WORDS = _CLOSE.union(_PRICE, _ADJUSTED, _PREVIOUS, _OTHER, _DATE, _TIME, _TICKER, _NAME)
_SECURITY = re.compile(r"[A-Z0-9/]+( [A-Z]{2})? (Equity|Index)")
_TICKER_DOT_FIELD = re.compile(r"(?!ADJ\.|PREV\.)[A-Z]{1,5}\.([A-Z][a-z]+)")
_PERIODS = _words("day week month data")
_EVENTS = _words("split splits dividend dividends")


def tokens(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", fold(spaced))


def _has(words: list[str], vocabulary: frozenset[str]) -> bool:
    joined = "".join(words)
    if joined in vocabulary or not vocabulary.isdisjoint(words):
        return True
    # CJK headers have no spaces between their words.
    return not joined.isascii() and bool(_cjk_words(vocabulary).search(joined))


@functools.cache
def _cjk_words(vocabulary: frozenset[str]) -> re.Pattern[str]:
    """Any of them, the longest first."""
    words = sorted((word for word in vocabulary if word >= "\u3000"), key=len, reverse=True)
    return re.compile("|".join(words) or "(?!)")


def is_header_word(word: str) -> bool:
    return _has([fold(word)], _HEADER_WORDS)


def mentions_adjustment(text: str) -> bool:
    words = tokens(text[:300])
    return _has(words, _ADJUSTED) and not _has(words, _UNADJUSTED)


def date_part(header: str) -> str | None:
    """Which of "year", "month", "day" and "date" the header is, if any."""
    return _DATE_PARTS.get(fold(header.strip("<>. "))) if header[-1:] > "9" else None


def marks_midpoints(header: str) -> bool:
    """CRSP gives a minus sign to a price that is the midpoint of a bid and an ask."""
    return any(word.endswith("prc") for word in tokens(header))


def names_currency(header: str) -> bool:
    return fold(header) in _CURRENCY


@functools.lru_cache(maxsize=4096)
def role_of(header: str) -> Role:
    header = unicodedata.normalize("NFKC", header[:150])
    # In "LOW US Equity" and "MA.Close", the first word is a ticker, whatever else it spells.
    if _SECURITY.fullmatch(header):
        return Role.UNKNOWN
    if dotted := _TICKER_DOT_FIELD.fullmatch(header):
        role = role_of(dotted[1])
        return Role.NAMED_CLOSE if role in (Role.CLOSE, Role.PRICE) else role
    # A leading number is a position: "4. close".
    words = tokens(re.sub(r"^\d+\.", "", header))
    close, price = _has(words, _CLOSE), _has(words, _PRICE)
    for vocabulary, role in ((_DATE, Role.DATE), (_TIME, Role.TIME)):
        if _has(words, vocabulary) and not ((close or price) and _has(words, _PERIODS)):
            core = set(tokens(re.sub(r"[(\[].*[)\]]", " ", header))) - _FILLER
            return (
                role if "".join(words) in vocabulary or core <= _DATE | _TIME else Role.NAMED_DATE
            )
    if _has(words, _PREVIOUS) or re.search(r"\b[tT] ?- ?1\b", header):
        return Role.PREVIOUS
    if close and mentions_adjustment(header) and _has(words, _EVENTS):
        # Adjusted for splits alone is as near to the traded close as most vendors come.
        return Role.ADJUSTED if "dividend" in "".join(words) else Role.NAMED_CLOSE
    if "%" in header or _has(words, _OTHER):
        return Role.OTHER
    if mentions_adjustment(header):
        return Role.ADJUSTED
    if close or price:
        return _kind_of_close(words, close)
    if _has(words, _TICKER):
        return Role.TICKER
    return Role.NAME if _has(words, _NAME) else Role.UNKNOWN


def _kind_of_close(words: list[str], close: bool) -> Role:
    """Any word that is no unit or filler may name another instrument."""
    plain = all(word in _KNOWN or not _cjk_words(_KNOWN).sub("", word) for word in words)
    if not (plain or "".join(words) in _KNOWN) or words == ["last", "close"]:
        return Role.NAMED_CLOSE
    return Role.TRADED if _has(words, _UNADJUSTED) else Role.CLOSE if close else Role.PRICE
