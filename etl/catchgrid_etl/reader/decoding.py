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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_OTHER_SCRIPTS = ["cp932", "gb18030", "cp950", "cp949", "cp1251", "cp1253", "cp1256"]
_WESTERN_LETTERS = re.compile("(?<=[A-Za-z])[áàâãäåæçéèêëíîïñóôõöøúûüð](?=[a-z])")


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, from the byte-order mark or from the zero in every other byte."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def line_blocks(
    stream: Stream, size: int, encoding: str | None, remarks: Remarks
) -> Iterator[bytes]:
    """Valid UTF-8 with "\\n" line ends. Only the last block may end in the middle of a line."""
    blocks = stream.blocks(size)
    if encoding := wide_encoding(stream.head()) or encoding:
        blocks = _transcoded(stream.name, blocks, encoding)
    code_page = None
    for index, block in enumerate(_whole_lines(stream.name, blocks)):
        if index == 0:
            block = block.removeprefix(codecs.BOM_UTF8)
        if not _is_utf8(block):
            lines = block.split(b"\n")
            code_page = code_page or _guess_code_page(stream.name, lines, remarks)
            # Line by line, because files joined end to end may differ in encoding.
            block = b"\n".join(_recoded(line, code_page) for line in lines)
        # Files joined end to end also keep their marks, which would hide an opening quote.
        yield block.replace(b"\n" + codecs.BOM_UTF8, b"\n") if b"\xef" in block else block


def _is_utf8(data: bytes) -> bool:
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            return False
    return True


def _recoded(line: bytes, code_page: str) -> bytes:
    if _is_utf8(line):
        return line
    if code_page not in _WESTERN:
        return line.decode(code_page, "replace").encode()
    # One stray byte is not to garble the sound UTF-8 beside it.
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(code_page, "replace"),
        line.decode(errors="surrogateescape"),
    ).encode()


def _transcoded(name: str, blocks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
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
    rest = b""
    after_return = False
    for block in blocks:
        if after_return:
            block = block.removeprefix(b"\n")
        after_return = block.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if end := block.rfind(b"\n") + 1:
            lines, rest = rest + memoryview(block)[:end], block[end:]
            _check_line_length(name, lines)
            yield lines
        else:
            rest += block
        _check_line_length(name, rest)
    # DOS programs end a file with Ctrl-Z.
    if rest := rest.removesuffix(b"\x1a"):
        yield rest


def _check_line_length(name: str, block: bytes) -> None:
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


def _guess_code_page(name: str, lines: list[bytes], remarks: Remarks) -> str:
    odd = [line for line in lines if not _is_utf8(line)][:500]
    sample = b"\n".join(odd)
    code_page = _other_script(sample) or max(
        _WESTERN, key=lambda page: len(_WESTERN_LETTERS.findall(sample.decode(page, "replace")))
    )
    word = next(word for word in re.split(rb'[,;\t"]', odd[0]) if not word.isascii())
    remarks.guess(
        "encoding-guessed",
        "The text is not UTF-8, so its encoding was guessed.",
        quoted=f"{name}: read as {code_page}, giving {quoted(word.decode(code_page, 'replace'))}.",
        mend="If that is wrong, give --encoding.",
    )
    return code_page


def _other_script(sample: bytes) -> str | None:
    """Accents stand alone among ASCII letters, where detectors go astray; other scripts run on."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) * 3 < sum(runs):
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else None
