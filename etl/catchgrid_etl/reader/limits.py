"""Bounds on what is read, far above real files. docs/reference/files.md states them."""

MB = 2**20

COLUMNS = 2_000
LINE_BYTES = MB
UNPACKED_BYTES = 20_000 * MB
# Unpacked size over packed size. Real tables pack about 10 to 1.
PACKING_RATIO = 200
# Files that unpack to less than this may pack as tightly as they like.
PACKING_RATIO_FROM_BYTES = 32 * MB
# Files in an archive, and archives one inside another.
MEMBERS = 1_000
NESTING = 3
# A workbook's unpacked size, and the memory of the process that reads it.
WORKBOOK_BYTES = 1_000 * MB
WORKBOOK_MEMORY_BYTES = 2_000 * MB
# In the rectangle from a sheet's first cell in use to its last.
SHEET_CELLS = 40_000_000
# Parquet is read a part at a time. An R file, a DBF or a layer is read whole into memory.
PARQUET_CELLS = 2_000_000_000
TABLE_CELLS = 100_000_000
LAYER_BYTES = 2_000 * MB
# Parsed, an R file of short texts takes about 30 times its unpacked size.
R_BYTES = 100 * MB
# The longest sequence such as 1:n, which R stores in a few bytes.
R_SEQUENCE = 20_000_000
# The header is looked for in this many rows that hold something.
TOP_ROWS = 100
