"""Text files as Windows, Excel and Notepad save them."""

import codecs
import re
import unicodedata
from pathlib import Path

from georisk.findings import INPUT, InputError, caution, suggestion

MOST_BYTES = 500_000_000

# UTF-32's little-endian mark begins like UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950", "cp1252"]
_SAMPLE = 100_000
_STRAY = re.compile("[\udc80-\udcff]")
_CUT_IT_DOWN = "Cut it down to the area round the site."
_REMEDY = "save the file as UTF-8, or give its encoding, like encoding: cp1250"


def read_text(path: Path, encoding: str | None = None, most_bytes: int = MOST_BYTES, remedy: str = _REMEDY) -> str:
    """The file's text, with every line ending as "\\n". A code page that had to be guessed is told by ``caution``."""
    return decode(read_bytes(path, most_bytes), str(path), encoding, remedy)


def local_path(written: str, folder: Path) -> Path:
    """A path as a study gives it, with either slash. An address on a network is refused."""
    text = written.replace("\\", "/")
    if re.match(r"(?i)[a-z][\w+.-]+://|/+vsi\w+[/?]|//", text):
        raise InputError(
            f"{written}: georisk reads local files only, and reaches no network. Download the file, or map its share "
            "to a drive letter, and give its path."
        )
    try:
        # An accent is one character or two, by the system that named the file.
        paths = [folder / Path(unicodedata.normalize(form, text)).expanduser() for form in ("NFC", "NFD")]
        paths += [path.with_name(path.name.replace(" ", "\xa0")) for path in paths if path.name]
        return next((path for path in paths if path.exists()), paths[0])
    except (OSError, ValueError, RuntimeError):
        raise InputError(f"{written[:200]!r} is not a path that this computer can open. Correct it.") from None


def no_such_file(path: Path) -> InputError:
    nearby = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
    hint = suggestion(path.name, nearby) if nearby else ""
    return InputError(f"{path}: there is no such file. Paths are relative to the study. {hint}".strip())


def check_count(label: str, count: int, most: int, what: str, remedy: str = _CUT_IT_DOWN) -> None:
    if count > most:
        raise InputError(f"{label}: it holds more than {most:,} {what}, which is the limit. {remedy}")


def read_bytes(path: Path, most_bytes: int = MOST_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device could be read for ever.
            raise InputError(f"{path}: this is {'a folder' if path.is_dir() else 'not a file'}. Name a file.")
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(
                f"{path}: it holds {size / 1e6:,.0f} MB, and the limit is {most_bytes / 1e6:,.0f} MB. "
                "Cut it down to what the study needs."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be read ({error.strerror}). Check the path, and close any program that has it open."
        ) from None


def decode(raw: bytes, label: str, encoding: str | None = None, remedy: str = _REMEDY) -> str:
    """A byte-order mark outranks ``encoding``, because the program that saved the file wrote it."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    known = marked or (codec_name(encoding, label) if encoding else _unmarked_utf16(raw))
    if known == "utf-16" and not marked:
        known = _unmarked_utf16(raw) or known
    try:
        text = raw.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known:
            line = raw[: error.start].decode(known, "replace").count("\n") + 1
            raise InputError(f"{label}, line {line}: the text is not {known}. To mend it, {remedy}.") from None
        text = raw.decode("latin-1") if _is_binary(raw) else _guessed(raw, label, remedy)
    if "\0" in text and _is_binary(text[:_SAMPLE].encode(errors="replace")):
        raise InputError(f"{label}: this is not a text file. Check that its name ends as its format requires.")
    # Old programs pad text with zeros and end it with Ctrl-Z, and files joined end to end keep a mark at each seam.
    text = re.sub(r"(?<!\0)\0{1,255}(?=[\s,;|\"]|$)", "", text) if "\0" in text else text
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label}, line {line}: it holds zero bytes, so it may be damaged. Export it again.")
    text = text.rstrip("\x1a").replace("\ufeff", "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def codec_name(encoding: str, label: str) -> str:
    try:
        "".encode(encoding)
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"{label}: '{encoding}' is not a known encoding. Write one like utf-8 or cp1252.") from None


def likely_code_page(raw: bytes) -> str:
    """Western European, unless whole words lie outside ASCII, as they do in other scripts."""
    words = list(dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff]*", raw[:50_000_000])))[:_SAMPLE]
    foreign = [word for word in words if len(re.findall(rb"[\x80-\xff]", word)) > max(3, 0.4 * len(word))]
    if len(foreign) > len(words) / 3:
        from charset_normalizer import from_bytes

        if match := from_bytes(b" ".join(foreign[:2000]), cp_isolation=_OTHER_SCRIPTS).best():
            return match.encoding
    return "cp1252"


def _is_binary(raw: bytes) -> bool:
    return b"\0" in raw and re.search(rb"[\x01-\x08\x0e-\x19]", raw[:_SAMPLE]) is not None


def _unmarked_utf16(raw: bytes) -> str | None:
    """In UTF-16 every digit and separator has a zero byte on the same side."""
    even, odd = raw[:4000:2], raw[1:4000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and others.count(0) <= len(others) / 20:
            return name
    return None


def _guessed(raw: bytes, label: str, remedy: str) -> str:
    # A few letters typed into a UTF-8 file by an older program leave it in two encodings.
    escaped = raw.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(escaped))
    is_mixed = len(re.findall("[\x80-\udc7f\udd00-\U0010ffff]", escaped)) >= strays
    code_page = "cp1252" if is_mixed else likely_code_page(raw)
    if code_page == "cp1252":
        text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(code_page, "replace"), escaped)
    else:
        text = raw.decode(code_page, "replace")
    first = next(_STRAY.finditer(escaped)).start()
    number = escaped.count("\n", 0, first)
    word = re.search(r"\w{0,20}[^\0-\x7f]+\w{0,20}", text.split("\n", number + 1)[number])
    caution(
        INPUT("encoding-guessed"),
        f"{label} is not UTF-8 and was read as {code_page}, in which line {number + 1} holds "
        f"{word[0][:60] if word else ''!r}. If that is wrong, {remedy}.",
    )
    return text
