"""Text in any usual encoding and line ending, as blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterable, Iterator

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import limits
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.reader.streams import Stream

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows, the old Macintosh and DOS; a tie goes to the first.
_WESTERN = ("cp1252", "mac_roman", "cp850")
# Japanese, simplified and traditional Chinese, Korean, Cyrillic, Greek and Arabic.
_OTHER_SCRIPTS = ["cp932", "gb18030", "cp950", "cp949", "cp1251", "cp1253", "cp1256"]
# An accented letter inside a word, which the right Western code page gives most often.
_WESTERN_LETTERS = re.compile("(?<=[A-Za-z])[áàâãäåæçéèêëíîïñóôõöøúûüð](?=[a-z])")
_GUESSED = "encoding-guessed"

# The numbers here are judgements.
# In UTF-16 without a mark, half the bytes of Western text are zeros, all in even or all in odd
# places. Over one byte in the first number must be such a zero, and at most one in the second
# a zero in the other places.
_BYTES_PER_WIDE_ZERO = 4
_BYTES_PER_STRAY_ZERO = 40
# How many lines that are not UTF-8 are weighed in guessing the code page.
_SAMPLE_LINES = 500
# Text is in another script if at least one in three of its bytes beyond ASCII are in runs
# longer than two.
_LONGEST_ACCENT_RUN = 2
_BYTES_PER_SCRIPT_BYTE = 3


def wide_encoding(head: bytes) -> str | None:
    """Spot UTF-16 or UTF-32, from the byte-order mark or from the zero in every other byte."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    many = max(even_zeros, odd_zeros) > len(head) / _BYTES_PER_WIDE_ZERO
    one_sided = min(even_zeros, odd_zeros) <= len(head) / _BYTES_PER_STRAY_ZERO
    if many and one_sided:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def line_blocks(
    stream: Stream, size: int, encoding: str | None, remarks: Remarks
) -> Iterator[bytes]:
    """Read text as valid UTF-8 with "\\n" line ends. Only the last block may end within a line.

    Args:
        stream: The text.
        size: About how many bytes a block should have.
        encoding: The user's --encoding. Without one, lines that are not UTF-8 are guessed at.
        remarks: Where to warn of that guess.
    """
    blocks = stream.blocks(size)
    encoding = wide_encoding(stream.head()) or encoding
    if encoding:
        blocks = _transcoded(stream.name, blocks, encoding)
    code_page = None
    guessed_lines = 0
    for index, block in enumerate(_whole_lines(stream.name, blocks)):
        if index == 0:
            block = block.removeprefix(codecs.BOM_UTF8)
        if not _is_utf8(block):
            # Line by line, because files joined end to end may differ in encoding.
            lines = block.split(b"\n")
            odd = [number for number, line in enumerate(lines) if not _is_utf8(line)]
            if code_page is None:
                sample = [lines[number] for number in odd[:_SAMPLE_LINES]]
                code_page = _guess_code_page(stream.name, sample, remarks)
            for number in odd:
                lines[number] = _recoded(lines[number], code_page)
            block = b"\n".join(lines)
            guessed_lines += len(odd)
        # Files joined end to end also keep their marks, which would hide an opening quote.
        if b"\xef" in block:
            block = block.replace(b"\n" + codecs.BOM_UTF8, b"\n")
        yield block
    if guessed_lines:
        remarks.count_rows(_GUESSED, guessed_lines)


def decoded(name: str, texts: list[bytes], encoding: str | None, remarks: Remarks) -> list[str]:
    """Decode separate texts. Those that are not UTF-8 are in `encoding`, or else are guessed at."""
    odd = [text for text in texts if not _is_utf8(text)]
    if not odd:
        return [text.decode() for text in texts]
    code_page = encoding or _guess_code_page(name, odd[:_SAMPLE_LINES], remarks)
    return [text.decode("utf-8" if _is_utf8(text) else code_page, "replace") for text in texts]


def _is_utf8(data: bytes) -> bool:
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            return False
    return True


def _recoded(line: bytes, code_page: str) -> bytes:
    """Turn a line that is not UTF-8 into UTF-8."""
    if code_page not in _WESTERN:
        return line.decode(code_page, "replace").encode()
    # One stray byte is not to garble the sound UTF-8 beside it.
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(code_page, "replace"),
        line.decode(errors="surrogateescape"),
    ).encode()


def _transcoded(name: str, blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Turn blocks in a known encoding into UTF-8."""
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in blocks:
            yield decoder.decode(block).encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        raise InputError(
            f"{name}: the file is truncated, or is not {encoding} text throughout; "
            "get a whole copy, or save it as UTF-8."
        ) from error


def _whole_lines(name: str, blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut the blocks at line ends, and make every kind of line end a line feed."""
    rest = b""
    after_return = False  # a CR LF may be split between two blocks
    for block in blocks:
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        end = block.rfind(b"\n") + 1
        if end:
            lines = rest + memoryview(block)[:end]
            rest = block[end:]
            _check_line_length(name, lines)
            yield lines
        else:
            rest += block
        _check_line_length(name, rest)
    # DOS programs end a file with Ctrl-Z.
    rest = rest.removesuffix(b"\x1a")
    if rest:
        yield rest


def _check_line_length(name: str, block: bytes) -> None:
    """Refuse a line past the limit. It strides through the block, not stopping at every line."""
    start = 0
    while len(block) - start > limits.LINE_BYTES:
        end = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            opening = quoted(block[start : start + 80].decode(errors="replace"))
            raise InputError(
                f"{name}: the line that begins {opening} is longer than the limit of "
                f"{limits.LINE_BYTES:,} bytes; check that the file is a table."
            )
        start = end + 1


def _guess_code_page(name: str, odd_lines: list[bytes], remarks: Remarks) -> str:
    """Guess the encoding of lines that are not UTF-8, and show the user a word as it reads."""
    sample = b"\n".join(odd_lines)

    def accented_letters(code_page: str) -> int:
        return len(_WESTERN_LETTERS.findall(sample.decode(code_page, "replace")))

    code_page = _other_script(sample) or max(_WESTERN, key=accented_letters)
    word = next(word for word in re.split(rb'[,;\t"]', odd_lines[0]) if not word.isascii())
    remarks.guess(
        _GUESSED,
        "The text is not UTF-8, so its encoding was guessed.",
        quoted=f"{name}: read as {code_page}, giving {quoted(word.decode(code_page, 'replace'))}.",
        mend="If that is wrong, give --encoding.",
    )
    return code_page


def _other_script(sample: bytes) -> str | None:
    """Guess the code page of text that is not in Latin letters; None if it seems to be.

    Accents stand alone among ASCII letters, where detectors go astray. Other scripts run on.
    """
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_long_runs = sum(run for run in runs if run > _LONGEST_ACCENT_RUN)
    if in_long_runs * _BYTES_PER_SCRIPT_BYTE < sum(runs):
        return None
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else None
