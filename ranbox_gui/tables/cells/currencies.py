"""Tells whether a column's amounts are all in one currency, however it is spelled."""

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
_SIGN = f"(?P<sign>{patterns.CURRENCY}|%|^[-+(]?R)"


def mixed_signs(amounts: pa.ChunkedArray) -> list[str]:
    """The currency and percent signs of these amounts, if no one unit fits them all. Otherwise none."""
    found = pc.struct_field(pc.extract_regex(pc.utf8_normalize(amounts, "NFKC"), _SIGN), "sign")
    written = pc.unique(found.drop_null()).to_pylist()
    signs = list(dict.fromkeys(sign.strip(f"{patterns.SPACES}.-+(") for sign in written))
    meanings = [set(_MEANINGS.get(sign, sign).split()) for sign in signs]
    return signs if signs and not set.intersection(*meanings) else []
