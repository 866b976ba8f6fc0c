"""Bounds on what is read, far above real files. docs/files.md states them."""

MB = 2**20

COLUMNS = 2_000
LINE_BYTES = MB
UNPACKED_BYTES = 20_000 * MB
# Real tables pack about 10 to 1. Small files may pack as tightly as they like.
PACKING_RATIO = 200
PACKING_RATIO_FROM_BYTES = 32 * MB
MEMBERS = 1_000
NESTING = 3
WORKBOOK_BYTES = 1_000 * MB
WORKBOOK_MEMORY_BYTES = 2_000 * MB
SHEET_CELLS = 40_000_000
# The header is looked for in this many rows that hold something.
TOP_ROWS = 100
