"""How large a file may be. Each limit is checked before the work that it guards."""

from explorer.errors import InputError

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 10_000_000
MAX_NAMES = 1_000
WORKBOOK_MEMORY = 1_500_000_000
WORKBOOK_SECONDS = 60


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. Remove unused "
            "columns, or merge equal rows and add a Count column."
        )


def check_shape(rows: int, columns: int = 1) -> None:
    sizes = {
        "rows": (rows, MAX_ROWS),
        "columns": (columns, MAX_COLUMNS),
        "cells": (rows * columns, MAX_CELLS),
    }
    for name, (size, limit) in sizes.items():
        if size > limit:
            raise InputError(
                f"The table has {size:,} {name}; the limit is {limit:,}. Remove unused columns "
                "and stray cells, or merge equal rows and add a Count column."
            )
