"""From bytes to plain text: encodings, line ends, typographic characters and comments."""

from __future__ import annotations

import codecs
import re
import unicodedata

from ...errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN_FORMS = {
    "\u2212\u2010\u2011\u2012\u2013\u2014": "-",
    "\u00d7\u00b7\u22c5\u2219\u2217": "*",
    "\u00f7\u2044\u2215": "/",
    "\u27e9\u3009\u232a\u276d": ">",
    "\u2223\u2502\u2758": "|",
    "\u2a02": "\u2297",
    "\u201c\u201d\u201e": '"',
    "\u2018\u2019": "'",
    "\u0085\u2028\u2029": "\n",
    "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad": "",
}
_TO_PLAIN = {ord(fancy): plain for group, plain in _PLAIN_FORMS.items() for fancy in group}
_SUPERSCRIPTS = re.compile("[\u207a\u207b]?[\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")
_FRACTIONS = re.compile("[\u00bc-\u00be\u2150-\u215e]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
# A spreadsheet's #DIV/0! is a bad cell, and Julia's 1//2 is a fraction.
_COMMENT = re.compile(
    r"""(?P<quoted> (?<![^\s,;]) "[^"\n]*" )
      | (?: (?<![^\W\d]{2}) \#(?!N/A|[A-Z/0]+[!?]|\#\#+(?:[,;\t]|$))
          | (?<!\S)(?:%|//(?![0-9])|!\s) ) .*""",
    re.VERBOSE | re.MULTILINE,
)
_CODE_FENCE = re.compile(r"^ *```\w* *$", re.MULTILINE)
# A comment that is never closed matches the rest of the text, so that no search is repeated.
_BLOCK_COMMENT = re.compile(r"\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)", re.DOTALL)
# Mathematica breaks a line with a backslash, even inside a number, and a terminal goes on after >.
_CONTINUED = re.compile(r"(?<=[^\\\s])\\\n(?: *\n> +)?|\\?\n \n>(?=  )")
# What a console shows around the numbers: a prompt with a name, or Julia's size and type.
_CONSOLE_LINE = re.compile(
    r"^ *(?:(?:>>>?|julia>) *(?:[^\W\d]\w*)?|[0-9]+(?:-element|\*[0-9]+) [\w.]+[{(].*:) *$",
    re.MULTILINE,
)


class Text(str):
    """Plain text that remembers how it was spelt, since a parameter must stay as it was given."""

    original: str


def remembering(original: str) -> Text:
    text = Text(plain(original))
    text.original = with_unix_line_ends(original)
    return text


def original_of(text: str) -> str:
    return getattr(text, "original", text)


def with_unix_line_ends(text: str) -> str:
    return re.sub("\r+\n?(?<=\n)|\r", "\n", text) if "\r" in text else text


def comments_in(text: str) -> list[str]:
    """Those near the start or the end."""
    ends = text if len(text) < 40_000 else f"{text[:20_000]}\n{text[-20_000:]}"
    lines = [m[0] for m in _COMMENT.finditer(ends, 0, _end_of_comments(ends)) if not m["quoted"]]
    return lines + _BLOCK_COMMENT.findall(ends)


def decode(data: bytes, source: str) -> str:
    """The text of a file, in whichever encoding it was saved."""
    try:
        text = data.decode(_encoding_of(data))
    except UnicodeDecodeError:
        # Numbers are ASCII in every legacy code page, so the choice can only garble a title.
        text = data.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")
    if _CONTROL.search(text, 0, 100_000):
        raise InputError(
            f"{source} is neither text nor a .npy, .npz, .mat, .xlsx or HDF5 file; "
            "save the amplitudes in one of those forms."
        )
    return text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return "utf-8"


def plain(text: str) -> str:
    """Text with Unix line ends, and ASCII for the characters that typesetting brings in.

    >>> plain("\N{MINUS SIGN}2\N{MULTIPLICATION SIGN}10\N{SUPERSCRIPT MINUS}\N{SUPERSCRIPT THREE}")
    '-2*10^(-3)'
    """
    text = with_unix_line_ends(text)
    if text.isascii():
        return text
    # NFKC alone would turn ten squared into 102.
    text = _FRACTIONS.sub(r"(\g<0>)", _SUPERSCRIPTS.sub(r"^(\g<0>)", text))
    return unicodedata.normalize("NFKC", text).translate(_TO_PLAIN)


def without_remarks(text: str) -> str:
    """The text without comments, or what a console shows around the numbers."""
    text = _without_comments(text)
    if "\\" in text or ">" in text:
        text = _CONTINUED.sub("", text)
    return _CONSOLE_LINE.sub("", text) if any(mark in text for mark in ">*:") else text


def _without_comments(text: str) -> str:
    """The text without comments or Markdown's code fences. Lines keep their numbers."""
    if "*" in text:
        text = _BLOCK_COMMENT.sub(_blanked, text)
    text = _CODE_FENCE.sub("", text) if "`" in text else text
    end = _end_of_comments(text)
    return _COMMENT.sub(r"\g<quoted>", text[:end]) + text[end:]


def _end_of_comments(text: str) -> int:
    """A long table has its comments at the top, and their pattern is slow."""
    if (last := max(map(text.rfind, "#%/!"))) < 0:
        return 0
    return len(text) if (end := text.find("\n", last + 1)) < 0 else end


def _blanked(comment: re.Match[str]) -> str:
    return "\n" * comment[0].count("\n") if comment[0].endswith(("*)", "*/")) else comment[0]
