"""The sizes past which a file is refused, before memory is spent on it."""

from xlcge.errors import InputError

ACCOUNTS = 3_000
FILE_BYTES = 250_000_000
CELLS = 30_000_000

# Room beside the accounts for descriptions, totals and checks.
FILLED_COLUMNS = ACCOUNTS + 100


def require_few_accounts(count: int, at: str) -> None:
    if count > ACCOUNTS:
        raise InputError(
            f"the table has about {count:,} accounts, and the limit is {ACCOUNTS:,} a region. Aggregate it first.",
            at,
        )


def require_few_cells(count: int, at: str) -> None:
    if count > CELLS:
        raise InputError(
            f"the table has more than {CELLS:,} cells, which is the limit. Save the SAM alone in a new file.",
            at,
        )
