"""Decodes a file's bytes as text."""

import codecs

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_size(content: bytes, most_bytes: int) -> None:
    if len(content) > most_bytes:
        raise ValueError(f"the file is larger than the limit of {most_bytes / 1e6:g} MB")


def decode(content: bytes, most_bytes: int) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, or else take the text as Windows-1252.

    That is safe to assume, since digits and point names are the same in every code page.
    """
    require_size(content, most_bytes)
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), "")
    if not encoding and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ValueError(f"the file starts as {encoding.upper()} but is damaged") from None
        if content.startswith(codecs.BOM_UTF8):
            raise ValueError("the file starts as UTF-8 but is damaged") from None
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("this is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")
