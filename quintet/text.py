"""What a token is, and the form in which it is looked up in a model."""

import re
import unicodedata

_TOKEN = re.compile(r"[^ \t\n\r\f\v]+")


def split_tokens(line: str) -> list[str]:
    """Splits at ASCII blanks only, as `bytes.split` does: `str.split` would also split at U+00A0 and U+2028."""
    return _TOKEN.findall(line)


def nfc(text: str) -> str:
    """The form that models store and look up. Output is written from the text as it came."""
    return unicodedata.normalize("NFC", text)


def nfc_bytes(data: bytes) -> bytes:
    """`nfc` for UTF-8. Lines, columns and tokens keep their numbers; it is `data` itself where nothing changes."""
    if data.isascii():
        return data
    text = data.decode()
    return data if unicodedata.is_normalized("NFC", text) else nfc(text).encode()
