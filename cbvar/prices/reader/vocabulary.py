"""What a header word means, in the languages and field codes that price files use."""

import enum
import functools
import re
import unicodedata


class Role(enum.Enum):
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


CLOSES = (Role.CLOSE, Role.PRICE, Role.NAMED_CLOSE, Role.ADJUSTED)
DATES = (Role.DATE, Role.TIME, Role.NAMED_DATE)


def fold(text: str) -> str:
    """Lower case, without accents or full-width forms."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters)).casefold()


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


_CLOSE = _words("""
    close closing closeprice closingprice closelast cls clse schluss schlusskurs schlußkurs
    schlusspreis clôture cloture fermeture cierre fechamento fecho chiusura slot slotkoers
    slutkurs stängning stängningskurs sluttkurs lukkekurs päätöskurssi zamknięcie zamkniecia
    kapanış закрытие закрытия pxlast pxclose trdprc1 offclose prc prccd prccm dlyprc dlyclose
    mthprc clsprc tddclsprc clpr stckclpr clspric clsprice closeunadj
    종가 收盘 收盤 終値 终值 引値 引け値 收市
""")
_PRICE = _words("""
    price prices last lastprice ltp kurs letzter zuletzt preis cours dernier prix último última
    ultimo precio preço cotação cotización prezzo koers laatste senaste ostatnio cena fiyat цена
    curprc 현재가 주가 가격 最新价 现价 价格 股价 股價 株価 現在値 価格
""")
_ADJUSTED = _words("""
    adj adjusted adjclose adjprice closeadj bereinigt bereinigter angepasst ajusté ajustée ajustado
    ajustada aj ajust aggiustata aggiustato rettificata rettificato aangepast aangepaste qfq hfq
    수정 조정 调整 調整 复权 復權 修正
""")
_UNADJUSTED = _words("unadj unadjusted raw 不复权 未复权 未调整 調整前")
_PREVIOUS = _words("""
    prev previous pre prior yesterday yest preclose prevclose lclose prvs prdy vortag vortages
    veille précédent précédente anterior previo precedente vorige vorig
    전일 전주 전월 전날 前收 昨收 前日 前終 前週 昨日
""")
_OTHER = _words("""
    open opening high low volume vol change chg pct percent return returns ret turnover amount
    bid ask vwap average avg dividend dividends split splits cap marketcap shares trades openint
    tickvol spread factor ratio yield eps sma ema ma target strike conversion diff interest
    erster eröffnung hoch tief volumen umsatz stücke stuecke ouverture ouv haut bas variation var
    apertura abertura máxima mínima máximo mínimo massimo minimo hoog laag otwarcie wolumen
    시가 오픈 고가 저가 거래 대비 등락 변동 전일비 비율 구분 전환 开盘 開盤 最高 最低 成交量 成交额
    成交金额 涨跌 漲跌 振幅 换手 始値 高値 安値 出来高 売買
""")
_DATE = _words("""
    date dates datetime timestamp day dt tradedate datadate dlycaldt trddd basdt datum data fecha
    jour séance giorno dia dato tarih дата week month period
    날짜 일자 일시 거래일 기준일 년월일 日期 交易日 日付 年月日 日時
""")
_TIME = _words("time zeit uhrzeit heure hora ora tijd время 시간 시각 时间 時間 時刻")
_TICKER = _words("""
    ticker symbol code tscode tic ric isin cusip permno gvkey wkn secid stock security instrument
    símbolo 종목코드 단축코드 티커 代码 代碼 コード
""")
_NAME = _words("name company nom nombre nome 종목 회사 名称 名稱 简称 銘柄")
_FILLER = _words("""
    de di du da do of in the px daily weekly monthly official trade trading traded sale share
    stock local utc gmt usd eur gbp gbx jpy krw cny hkd inr chf cad aud brl won
""")


def tokens(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", fold(spaced))


@functools.lru_cache(maxsize=4096)
def role_of(header: str) -> Role:
    header = unicodedata.normalize("NFKC", header[:100])
    words = tokens(header)
    joined = "".join(words)

    def has(vocabulary: frozenset[str]) -> bool:
        if joined in vocabulary or not vocabulary.isdisjoint(words):
            return True
        # CJK headers have no spaces between their words.
        return not joined.isascii() and any(
            word >= "\u3000" and word in joined for word in vocabulary
        )

    # What stands in brackets is a unit, and a leading number is a position: "4. close".
    core = [
        word for word in tokens(re.sub(r"[(\[].*[)\]]|^\d+\.", " ", header)) if word not in _FILLER
    ]
    close, price = has(_CLOSE), has(_PRICE)
    for vocabulary, role in ((_DATE, Role.DATE), (_TIME, Role.TIME)):
        if has(vocabulary) and not ((close or price) and has(_words("day week month data"))):
            plain = joined in vocabulary or set(core) <= _DATE | _TIME
            return role if plain else Role.NAMED_DATE
    if has(_PREVIOUS):
        return Role.PREVIOUS
    if "%" in header or has(_OTHER):
        return Role.OTHER
    if has(_ADJUSTED) and not has(_UNADJUSTED):
        return Role.ADJUSTED
    if close or price:
        known = _CLOSE | _PRICE | _UNADJUSTED
        plain = joined in known or all(word in known or word >= "\u3000" for word in core)
        return (Role.CLOSE if close else Role.PRICE) if plain else Role.NAMED_CLOSE
    return Role.TICKER if has(_TICKER) else Role.NAME if has(_NAME) else Role.UNKNOWN
