"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.languages import has_chinese_heading
from explorer.data.reading.text import one_line
from explorer.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
    "mac_roman": "Mac Roman",
    "cp850": "DOS",
}
_NOT_A_TABLE = "This is not a table. Save the data as CSV, text, xlsx, xls or ods."
_STRAY = re.compile("[\udc80-\udcff]")


def decode(content: bytes, dialogue: Dialogue) -> tuple[str, bool]:
    """The text, and whether its letters beyond ASCII are in doubt."""
    if content.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"GIF8", b"PAR1")):
        raise InputError(_NOT_A_TABLE)
    if wide := _wide_encoding(content):
        try:
            return content.decode(wide), False
        except UnicodeDecodeError as error:
            raise InputError(
                f"The {wide.upper()} text is damaged at byte {error.start:,}. Export it again."
            ) from None
    start = content[:4096].rstrip(b"\0")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 3 + len(start) / 20:
        raise InputError(_NOT_A_TABLE)
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig"), False
    return _legacy_text(content.removeprefix(codecs.BOM_UTF8), dialogue)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in digits and separators: every other byte is zero.
    even, odd = content[:2000:2], content[1:2000:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _legacy_text(content: bytes, dialogue: Dialogue) -> tuple[str, bool]:
    """Text in a code page, which no file declares. Numbers read the same in all of them."""
    lines = [line for line in content.splitlines() if not line.isascii()]
    sample = b"\n".join(line for line in lines[:200] if len(line) < 10_000)
    options = {"utf-8": "UTF-8 with stray Western letters"}
    for encoding, script in _CODE_PAGES.items():
        with suppress(UnicodeDecodeError):
            word = re.search(r"\w{0,12}[^\x00-\x7f][\w ]{0,12}", sample.decode(encoding))
            options[encoding] = f"{script}: {one_line(word[0])}" if word else script
    if (answer := dialogue.answers.get("encoding")) and answer not in options:
        with suppress(LookupError, ValueError):
            sample.decode(answer)
            options[answer] = one_line(answer)
    likely, doubtful = _likely(sample, list(options))
    encoding = dialogue.choose("encoding", "Text encoding", options, likely, "")
    dialogue.note(f"The text is not plain UTF-8; read as {encoding} ({options[encoding]}).")
    try:
        text = content.decode(encoding, "surrogateescape")
    except UnicodeError:
        dialogue.ask("encoding", f"The text is not in {encoding}.")
    text = _STRAY.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    return text, doubtful and encoding != answer


def _likely(sample: bytes, encodings: list[str]) -> tuple[str, bool]:
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    if re.search("[A-Za-z][\xc0-\u017f]", as_utf8) and not re.search("[\udc80-\udcff]{2}", as_utf8):
        return "utf-8", False
    if "gb18030" in encodings and has_chinese_heading(sample.decode("gb18030")):
        return "gb18030", False
    if "cp1252" in encodings and _looks_western(sample.decode("cp1252")):
        return "cp1252", False
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=encodings[1:]).best()
    return best.encoding if best and best.encoding in encodings else encodings[1], True


def _looks_western(text: str) -> bool:
    """Western accents come one or two at a time; other scripts turn into runs and symbols."""
    return not re.search("[^\x00-\x7f\xa0]{3}|[^\x00-\x7fÀ-ÿœŒ\xa0°µºª€£²–—‘’“”«»…±®™]", text)
