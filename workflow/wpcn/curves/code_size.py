"""The k and n that the text around a code's table states, as AFF3CT's output does.

They are read from comments, titles, labels and columns, the nearest to a curve first.

- `k = 136, n = 160` gives n in complex channel uses. A column `TBS` is k.
- In `K=128, N=256`, N counts code bits, and so does n beside a modulation. Beside `CRC-24`, k may
  also be K − 24.
- A length that fits only as channel uses or real symbols gets a warning. So does a lone `K` or `N`,
  or a name such as `LDPC (576,288)`, if the link differs.
- In AFF3CT's output, k is the source's `K_info`, and n is N over the bits in a channel use, rounded
  up. For a constellation from a file, `Complex` tells whether the symbols are real.
"""

import math
import re

from wpcn.curves.block_error import Size

_REAL = ("BPSK", "PAM", "OOK")
_COMPLEX = ("PSK", "QAM", "QPSK")
_MODULATION = re.compile(
    r"(?i)(?<![a-z\d])(?:(bpsk|ook)|o?(qpsk)|(\d{1,4})[- ]?(qam|a?psk|pam)|(qam|pam)-?(\d{1,4}))"
    r"(?![a-z\d])"
)
_PAIR = re.compile(r"\( *(\d{1,9}) *[,;] *(\d{1,9}) *(?:[,;] *\d+ *)?\)")
_CRC = re.compile(r"(?i)(?<![\w=])(\d\d?)\W?bit crc|crc\W{0,3}(\d\d?)(?!\d)")
_BLOCK_CODE = re.compile(r"(?i)ldpc|polar|bch|turbo|hamming|golay|muller|\bn, ?k\b|\bk, ?n\b|code")
_OTHER_K = re.compile(r"(?i)\bconv|constraint|viterbi|\bric(e|[ei]an)\b|solomon|\brs\b")
"""With these, K or a pair of numbers is something else than bits."""


def aff3ct_settings(titles: list[str]) -> dict[str, str]:
    """Return the parameters that AFF3CT lists, by keys such as "modem/type"."""
    found, group = dict[str, str](), ""
    for text in titles:
        if heading := re.match(r"\s*\* (\w+) -", text):
            group = heading[1]
        elif setting := re.match(r'\s*\*\* ([^=]+)=([^;,"]*)', text):
            found.setdefault(f"{group}/{setting[1].strip()}".lower(), setting[2].strip())
    return found


def aff3ct_size(settings: dict[str, str]) -> tuple[Size, bool]:
    """Return the code's size, and whether its symbols are real, so that two make a channel use.

    k is the source's bits: the codec's K also counts a cyclic redundancy check.
    """

    def whole(ending: str) -> int:
        values = (value for key, value in settings.items() if key.endswith(ending))
        return next((int(value) for value in values if re.fullmatch("[0-9]{1,12}", value)), 0)

    k = whole("(k_info)") or max(whole("bits (k)") - whole("crc/size (in bit)"), 0)
    modem = settings.get("modem/type", "").upper().removesuffix("_FAST")
    if modem == "USER":  # a constellation from a file
        modem = {"on": "QAM", "off": "PAM"}.get(settings.get("channel/complex", ""), modem)
    bits = (whole("bits per symbol") or 1) * (2 if modem in _REAL else 1)
    n = math.ceil(whole("size (n)") / bits) if modem in _REAL + _COMPLEX else 0
    return Size(k or None, n or None), modem in _REAL


def stated_size(scopes: list[list[str]]) -> Size:
    """Read "k = 136, n = 160", "K=128, N=256, QPSK" or "LDPC (256,128)".

    `scopes` has the text of the series itself first, which counts before that of the whole file.
    n is in complex channel uses, and N in code bits. Beside a modulation, n may be either.

    >>> stated_size([["K=128, N=256, 16-QAM"]])[:2]
    (128, 64)
    """
    texts = [text for scope in scopes for text in scope]
    whole, (bits, is_real) = " ".join(texts), _modulation(scopes)
    k, n = _stated(scopes, "k|TBS|tbs"), _stated(scopes, "n")
    info, length = None if _OTHER_K.search(whole) else _stated(scopes, "K"), _stated(scopes, "N")
    is_firm = bool((k or info) and (n or length)) or not (info or length)
    if not (k or n or info or length or _OTHER_K.search(whole)):
        length, info = _pair(scopes)
        is_firm = not length  # the pair may be a code's polynomials
    ks = [k or info or 0]
    if info and not k and (crc := _CRC.search(whole)):
        ks.append(info - int(crc[1] or crc[2]))
    ns = []
    if (size := n or length) and (bits or not n):
        symbols = size / (bits or 1)
        ns = [math.ceil(symbols / 2)] * (is_real or not bits) + [math.ceil(symbols)]
    ns += [n] if n else []
    return Size(
        ks[0] or None,
        ns[0] if ns else None,
        other_k=tuple(each for each in ks[1:] if each > 0),
        other_n=tuple(sorted(set(ns) - set(ns[:1]))),
        is_complex=bool(bits) and not is_real,
        is_firm=is_firm,
    )


def _stated(scopes: list[list[str]], names: str) -> int | None:
    pattern = (
        rf"(?<![\w/])(?:{names}) *[=:] *([0-9]{{1,12}})"
        r"(?![0-9]|\.[0-9]*[1-9]|[eE^]\+?[0-9]| *(?i:db|frames|trials|runs|packets|blocks|iter))"
    )
    for texts in scopes:
        if values := {int(value) for text in texts for value in re.findall(pattern, text)}:
            return (values.pop() or None) if len(values) == 1 else None
    return None


def _pair(scopes: list[list[str]]) -> tuple[int | None, int | None]:
    """Return N and K from a block code's name."""
    for texts in scopes:
        named = filter(_BLOCK_CODE.search, texts)
        if pairs := {tuple(map(int, pair)) for text in named for pair in _PAIR.findall(text)}:
            if len(pairs) > 1:
                break
            pair = pairs.pop()
            return max(pair) or None, min(pair) or None
    return None, None


def _modulation(scopes: list[list[str]]) -> tuple[int, bool]:
    """Return the bits in a symbol, or 0 if that is not stated, and whether the symbols are real."""
    for texts in scopes:
        found = set()
        for binary, qpsk, *rest in _MODULATION.findall(" ".join(texts)):
            order = 2 if binary else 4 if qpsk else int(rest[0] or rest[3])
            is_real = order == 2 or "pam" in "".join(rest).lower()
            found.add((max(order.bit_length() - 1, 0), is_real))
        if found:
            return found.pop() if len(found) == 1 else (0, False)
    return 0, False
