"""What a column's name says about the part that it plays."""

import re

_LABEL = re.compile(
    r"(is )?(class|label|signal|target|truth|fraud|fraudulent|anomaly|outlier)( label| flag| id)?"
    r"|true (class|label)|ground truth"
)
_OUTCOME = re.compile(
    r"(is|has|was|had)? ?(flagged )?(fraud|cbk|charge ?back|charged back|disputed|attack|intrusion|malicious|malware"
    r"|phishing|spam|scam|laundering|illicit|anomalous|signal|sig)( label| flag| ind| indicator| bool| type| cat)?"
)
_IDENTIFIER = re.compile(
    r"(run|event|evt|entry|row|record|serial|ls|lumi(nosity)? ?(section|block|sec|blk)?) ?(number|num|no|nr)?"
    r"|(.* )?(account|acct|acc|a c|card|cc|customer|cust|client|member|invoice|inv|order|phone|tel|transaction"
    r"|trans|txn|tx|policy|ref|reference|receipt|ticket|serial|cheque|check|employee|student|routing|tracking)"
    r" ?(number|num|no|nr|nbr)|iban|ssn|isbn|phone|(obj|spec ?obj|source|event|run|user|customer|row)id"
    r"|(.* )?(id|uuid|guid)|id .*|index|idx|unnamed( \d+)?|index level \d+|zip( code)?|post(al)? ?code"
)
_HOLDER = re.compile(
    r"(id )?(\w+ )?(account|acct|card ?holder|card|cc|pan|iban|customer|cust|client|member|user|payer|buyer|patient"
    r"|subject|participant|person|household|student|employee|player|device|e ?mail)"
    r" ?(id|uuid|guid|number|num|no|nr|nbr|key|hash|code|name)?"
)
_SEQUENCE = re.compile(
    r"(run|event|evt|entry|row|record|serial|ls|lumi(nosity)? ?(section|block|sec|blk)?) ?(number|num|no|nr|id)?"
    r"|index|idx|unnamed( \d+)?|index level \d+"
)
_GROUPING = re.compile(
    r"(run|ls|lumi\w*)\b.*|run(id|no|nr|num|number)|(index|idx|unnamed|zip|post(al)? ?code).*"
)
_CALENDAR = re.compile(
    r"(date|day|week|month|quarter|year|period|time ?stamp|unix ?time|epoch|m?jd|run|fill|batch|seq|sequence|counter)"
    r" ?(number|num|no|nr|index)?|day of (the )?(month|year)|week of (the )?year"
)
_SAMPLING_WEIGHT = re.compile(
    r"(event|evt|ev|mc|gen|generator|sample|sampling|survey|case|row|nominal|lumi|xsec|[psf]) ?(weights?|wgt|wt)"
    r"|weights? (mc|nominal|event)|wgt"
)
_MONEY = re.compile(
    r"\b(amount|amt|betrag|montant|importe|monto|importo|valor|bedrag|belopp)\b"
    r"|^(transaction|txn|trans|order|payment|purchase|invoice|claim|sale) ?(value|total|sum)\b"
)
_OTHER_MONEY = re.compile(
    r"(\w+ )?(price|cost|spend|spent|paid|payment|revenue|sales|charge|fare|usd|eur|gbp|dollars|euros)"
    r"( (usd|eur|gbp))?|(grand )?total (usd|eur|gbp|due)"
)
_DERIVED = re.compile(r"\b(n|num|number|count|mean|avg|average|median|usual|ratio|log|std|per|is|has)\b")
_OTHER_DATE = re.compile(
    r"birth|expir|\b(born|dob|due|valid|opened|signup|sign up|joined|registered|since)\b"
)
_BODILY = re.compile(r"\b(height|length|width|depth|bmi|horsepower|mpg|diameter|calories)\b")


def _words(name: str) -> str:
    """`EventNumber` and `event_number` are both "event number"."""
    return " ".join(
        re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.replace("#", " no ")).lower())
    )


def names_a_target(name: str) -> bool:
    """Whether the name is `y`, which is a label only if it has two values."""
    return _words(name) == "y"


def names_a_label(name: str) -> bool:
    return _LABEL.fullmatch(_words(name)) is not None


def names_an_outcome(name: str) -> bool:
    """A thing that people look for, such as `has_cbk` or `is_attack`."""
    return _OUTCOME.fullmatch(_words(name)) is not None


def names_an_identifier(name: str) -> bool:
    return _IDENTIFIER.fullmatch(_words(name)) is not None


def names_a_holder(name: str) -> bool:
    """Whether it names someone or something that makes many rows, such as `card` or `customer_id`."""
    return _HOLDER.fullmatch(_words(name)) is not None


def names_a_sequence(name: str) -> bool:
    """An identifier whose order means something, so that a range of it is a sensible cut."""
    return _SEQUENCE.fullmatch(_words(name)) is not None


def names_a_grouping(name: str) -> bool:
    """An identifier that many unrelated rows share, such as a detector's run or a postcode."""
    return _GROUPING.fullmatch(_words(name)) is not None


def names_a_date(name: str) -> bool:
    return (
        re.search(r"date|datum|fecha|time|\b(day|when|ts|dt|created|posted|born|dob)\b", _words(name))
        is not None
    )


def names_another_date(name: str) -> bool:
    """Whether it names a date other than when the row happened, such as a birthday or a card's expiry."""
    return _OTHER_DATE.search(_words(name)) is not None


def money_rank(name: str) -> int:
    """How surely it names the money of a row: 2 for `amount`, 1 for `price` or `fare`, and 0 for anything else."""
    words = _words(name)
    if _DERIVED.search(words):
        return 0
    if _MONEY.search(words):
        return 2
    return 1 if _OTHER_MONEY.fullmatch(words) else 0


def names_the_calendar(name: str) -> bool:
    """A number that says when a row was recorded, such as `month` or `run_number`."""
    return _CALENDAR.fullmatch(_words(name)) is not None


def names_a_sampling_weight(name: str) -> bool:
    return _SAMPLING_WEIGHT.fullmatch(_words(name)) is not None


def names_any_weight(name: str) -> bool:
    """Whether it names a weight, which may be what a row counts for, or what a parcel weighs."""
    return _words(name) in ("weight", "weights", "wt")


def names_a_bodily_measure(name: str) -> bool:
    return _BODILY.search(_words(name)) is not None
