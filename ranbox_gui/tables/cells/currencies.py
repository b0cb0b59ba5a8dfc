"""Tells whether a column's amounts are all in one currency, however it is spelled."""

import re
import unicodedata

import pyarrow as pa
import pyarrow.compute as pc

from ranbox_gui.tables.cells import patterns

# The currencies that a sign can stand for. Any other sign or code stands only for itself.
_MEANINGS = {
    "$": "USD CAD AUD NZD MXN ARS CLP COP SGD HKD TWD BRL", "US$": "USD", "AU$": "AUD", "A$": "AUD",
    "CA$": "CAD", "C$": "CAD", "MX$": "MXN", "NT$": "TWD", "NZ$": "NZD", "HK$": "HKD", "R$": "BRL", "S$": "SGD",
    "€": "EUR", "£": "GBP EGP", "¥": "JPY CNY", "円": "JPY", "元": "CNY TWD", "RMB": "CNY", "₩": "KRW", "원": "KRW",
    "₹": "INR", "Rs": "INR PKR", "Rp": "IDR", "RM": "MYR", "฿": "THB", "৳": "BDT", "₫": "VND", "₱": "PHP",
    "Fr": "CHF", "SFr": "CHF", "kr": "SEK NOK DKK ISK", "Kr": "SEK NOK DKK ISK", "zł": "PLN", "Kč": "CZK",
    "Ft": "HUF", "lei": "RON", "лв": "BGN", "₽": "RUB", "руб": "RUB", "₴": "UAH", "грн": "UAH", "₺": "TRY",  # noqa: RUF001
    "₪": "ILS", "₦": "NGN", "₵": "GHS", "KSh": "KES", "R": "ZAR",
}  # fmt: skip
_SIGN = re.compile(f"{patterns.CURRENCY}|%|^[-+(]?R")


def mixed_signs(amounts: pa.ChunkedArray) -> list[str]:
    """The currency and percent signs of these amounts, if no one unit fits them all. Otherwise none."""
    shapes = pc.unique(pc.replace_substring_regex(amounts, "[0-9][0-9.,]*", "0")).to_pylist()
    found = (_SIGN.search(unicodedata.normalize("NFKC", shape)) for shape in shapes)
    signs = list(dict.fromkeys(each[0].strip(f"{patterns.SPACES}.-+(") for each in found if each))
    meanings = [set(_MEANINGS.get(sign, sign).split()) for sign in signs]
    return signs if signs and not set.intersection(*meanings) else []
