"""The parts of an Excel file (ECMA-376) that surround its cells."""

from collections.abc import Sequence

# Positions in `cellXfs`. QUOTED stays text even when a user edits the cell.
PLAIN, BOLD, DATE, QUOTED = range(4)
SHEET_END = "</sheetData></worksheet>"

_MOST_TITLE_CHARACTERS = 31  # Excel's limit
# Widths of columns, in characters: room beside a name, room for a date or number, and a screenful.
_NAME_MARGIN = 3
_NARROWEST = 13
_WIDEST = 120
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"

_STYLES = f"""<styleSheet {_MAIN}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def sheet_path(number: int) -> str:
    """Give a sheet's path within the file. Sheets count from 1."""
    return f"xl/worksheets/sheet{number}.xml"


def sheet_start(header: Sequence[str], cells: str) -> str:
    """Open a sheet whose columns are as wide as their names, under a header that stays."""
    widths = ""
    for number, name in enumerate(header, 1):
        width = min(max(len(name) + _NAME_MARGIN, _NARROWEST), _WIDEST)
        widths += f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
    return (
        f'{_XML}<worksheet {_MAIN}><dimension ref="{cells}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>"
    )


def fixed_parts(titles: Sequence[str]) -> dict[str, str]:
    """Write every part but the sheets, by its path. The titles are names of views."""
    paths = [sheet_path(number) for number in range(1, len(titles) + 1)]
    members = [*((path, "worksheet") for path in paths), ("xl/styles.xml", "styles")]
    types = "".join(
        f'<Override PartName="/{path}" '
        f'ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in [("xl/workbook.xml", "sheet.main"), *members]
    )
    sheets = "".join(
        f'<sheet name="{title[:_MOST_TITLE_CHARACTERS]}" sheetId="{n}" r:id="rId{n}"/>'
        for n, title in enumerate(titles, 1)
    )
    texts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _links([("xl/workbook.xml", "officeDocument")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONSHIPS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _links(
            [(path.removeprefix("xl/"), kind) for path, kind in members]
        ),
        "xl/styles.xml": _STYLES,
    }
    return {path: _XML + text for path, text in texts.items()}


def _links(targets: Sequence[tuple[str, str]]) -> str:
    """Write a part that links to others, each given as its path and its kind."""
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONSHIPS}/{kind}" Target="{path}"/>'
        for n, (path, kind) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
