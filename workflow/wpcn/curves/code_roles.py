"""Which of a table's columns are a code's SNR and block error, by headings or as stated.

Where the file is silent, a column with a value that no linear SNR could have is in dB. An error is
in percent if it passes 2, two of its values are above 1, and not all are whole. An SNR in a file
that speaks of BPSK is refused until it is stated whether its symbols are real.
"""

import re
import unicodedata
from collections.abc import Iterator

from wpcn.curves.cells import number_in
from wpcn.curves.roles import OTHER, UNNAMED, Entry, Field, assign, is_index
from wpcn.curves.table import Column
from wpcn.curves.units import DECIBELS, FRACTION, PERCENT, Unit, split_heading
from wpcn.support.errors import InputError, shorten

EBN0, SNR, REAL = "Eb/N0", "SNR", "Es/N0 of a real symbol"
LEVELS = EBN0, SNR, REAL
"""The first that a table has is read: Eb/N0 means the same for every modulation."""
ERROR, FRAMES, FAILURES, BITS = "block error", "frames", "frame errors", "bit error"
EXAMPLE = 'code_columns="ebn0 dB, error"'

_BLOCK = "(frame|block|blk|packet|pkt|code ?word|word)"
_COUNT = "((n|no|num|number|total)( of)? ?)?"
_VOCABULARY = {
    OTHER: r".*\b(std\w*|sd|sigma|ci|conf\w*|low(er)?|high|upper|uncertainty|vs|versus|log)\b.*",
    REAL: r".*\breal (snr|e ?s ?n).*",
    EBN0: r".*\b(e ?b ?(over )?n ?o?(db|lin\w*)?|snr per bit)\b.*",
    SNR: r".*\b(e ?s ?(over )?n ?o?|si?nr|signal to noise|γ|gamma)(db|lin\w*)?\b.*|[sc] n( db)?",
    BITS: r".*\b([bs]er|(bit|symbol) ?err\w*)\b.*|be",
    FAILURES: rf"{_COUNT}({_BLOCK} ?)?(errors|errs|failures)|fe|{_BLOCK} err(or)? count|(n ?)?err",
    ERROR: rf".*\b([fcw]er|bler|{_BLOCK} ?(err(or)?|loss) ?(rat\w+|prob\w*)?)\b.*|per\b.*|.* per|"
    r"(error( rate| prob\w*)?|eps(ilon)?|ε)( percent| pct| fraction)?",
    FRAMES: rf"{_COUNT}({_BLOCK}s|trials)( sent| simulated)?|fra",
    UNNAMED: "[xy]?",
}
_RECEIVED = re.compile(r"(?i)(?<![a-z])(rssi?|rsrp|(rx|received|input|signal)[ _-]?(power|level))")


def meaning(heading: str) -> tuple[str, Unit | None]:
    """Return the role and the unit that a heading gives its column.

    >>> [meaning(text)[0] for text in ("EbN0_dB", "$E_s/N_0$", "BLER (%)", "BER", "FRA")]
    ['Eb/N0', 'SNR', 'block error', 'bit error', 'frames']
    """
    text = re.sub(r"\\(math|text)\w*", "", unicodedata.normalize("NFKC", heading[:300]))
    words = " ".join(re.findall(r"[^\W\d_]+", text.lower()))
    role = next((role for role, each in _VOCABULARY.items() if re.fullmatch(each, words)), OTHER)
    if (
        role == OTHER
        and re.search(r"\bPER\b", text)
        and not re.fullmatch(_VOCABULARY[OTHER], words)
    ):
        role = ERROR
    unit = split_heading(heading)[1]
    if role in LEVELS and re.search(r"d ?b\b", words):
        unit = DECIBELS
    elif role in LEVELS and re.search(r"lin(ear)?\b", words):
        unit = FRACTION
    elif role in LEVELS and not (unit and unit.kind == "power"):
        unit = None  # the "s" of Es and the "ratio" of SNR are no units
    return role, unit


def knows(heading: str) -> bool:
    """Whether a heading is one that a code's table may have."""
    return meaning(heading)[0] != OTHER or bool(_RECEIVED.search(heading))


def fields_of(columns: list[Column]) -> list[Field]:
    """Take each column for what its heading says."""
    fields = []
    for column in columns:
        role, unit = meaning(column.heading)
        values = [number.value for cell in column.cells if (number := number_in(cell))]
        counts = role == UNNAMED and columns[2:] and not column.heading and is_index(values)
        fields.append(Field(column, OTHER if counts or not values else role, unit))
    return fields


def apply_statement(fields: list[Field], statement: str) -> list[str]:
    """Change the fields as `code_columns` says. Return a warning for each unit overruled."""
    entries = [_entry(text.strip()) for text in re.split("[,;]", statement) if text.strip()]
    roles, bits = {role for _, role, _ in entries}, [f for f in fields if f.role == BITS]
    for each in fields:
        if each.role == SNR and REAL in roles:
            each.role = REAL
    powers = list(filter(is_power, fields))
    try:
        cautions = assign(fields, entries, "code_columns")
    except InputError:
        if powers and all(each in powers or each.role not in LEVELS for each in fields):
            raise received_power(powers[0]) from None
        raise
    if wrong := [each for each in powers if each.role in LEVELS]:
        raise received_power(wrong[0])
    for each in fields:
        rivals = LEVELS if each.role in LEVELS else (ERROR, FAILURES)
        if each.role in rivals and each.role not in roles and roles.intersection(rivals):
            each.role = OTHER
    if wrong := [each for each in bits if each.role in (ERROR, FAILURES)]:
        raise bit_errors(wrong[0])
    return cautions


def is_power(field: Field) -> bool:
    """Whether a column holds a power, such as a received signal strength, and so no ratio."""
    numbers = filter(None, map(number_in, field.column.cells))
    unit = next((number.unit for number in numbers if number.unit), field.unit)
    named = field.role == OTHER and _RECEIVED.search(field.column.heading)
    return bool(named or (unit and unit.kind == "power"))


def received_power(field: Field) -> InputError:
    """Word the refusal of a power in place of the SNR."""
    return InputError(
        f"{field.column.source}: {field.column} is a power, and the curve needs the SNR; subtract "
        "the receiver's noise power in dBm from each row's dBm, head that column \"SNR (dB)\", and "
        "give the same noise power as noise_power"
    )


def readings(fields: list[Field]) -> Iterator[str]:
    """Yield the statements of the missing SNR or error that contradict no heading."""
    roles = {each.role for each in fields}
    free = [each for each in fields if each.role in (OTHER, UNNAMED) and _is_plain(each)]
    levels: list[tuple[Field | None, str]] = [(None, "")]
    errors = levels.copy()
    if roles.isdisjoint(LEVELS):
        levels = [
            (each, f"{each.column.index + 1}={kind} {unit}")
            for unit in ("dB", "linear")
            for each in free
            if each.role == UNNAMED or (each.unit == DECIBELS and unit == "dB")
            for kind in ("snr", "ebn0", "real snr")
        ]
    if ERROR not in roles and not {FRAMES, FAILURES} <= roles:
        errors = [
            (each, f"{each.column.index + 1}=error")
            for each in fields
            if each in free or each.role == FAILURES
            if each.role == UNNAMED or each.unit == PERCENT or max(_values(each), default=2) <= 1
        ]
    for level, first in levels:
        for error, second in errors:
            if level is not error:
                yield ", ".join(filter(None, (first, second)))


def _is_plain(field: Field) -> bool:
    """Whether a heading does not speak of a spread, a logarithm or the like."""
    return not re.fullmatch(_VOCABULARY[OTHER], field.column.heading.lower().replace("_", " "))


def _values(field: Field) -> list[float]:
    return [number.value for cell in field.column.cells if (number := number_in(cell))]


def bit_errors(field: Field) -> InputError:
    """Word the refusal of a bit error rate."""
    return InputError(
        f"{field.column.source}: {field.column} counts bit or symbol errors, which do not give "
        "the block error; the file needs FER, BLER, PER or CER"
    )


def _entry(text: str) -> Entry:
    key, _, said = text.replace(":", "=").rpartition("=")
    if said.strip().lower() in ("skip", "-", "_", "ignore"):
        return key.strip(), OTHER, None
    role, unit = meaning(said)
    if role == UNNAMED or said.strip().lower() in ("db", "linear", "fraction"):  # "snr=dB"
        role, unit = meaning(f"{key} {said}")
        key = ""
    units = (DECIBELS, FRACTION) if role in LEVELS else (PERCENT, FRACTION)
    if role in (OTHER, UNNAMED, BITS) or unit not in (None, *units):
        raise InputError(
            f"code_columns has {shorten(text)}; each entry is snr, ebn0 or real snr with dB or "
            f"linear, error with % or fraction, frames, errors, or skip, as in {EXAMPLE}"
        )
    return key.strip(), role, unit
