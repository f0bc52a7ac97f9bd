"""Reading a SAM from a file, or from the values of a sheet."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from xlcge.errors import InputError
from xlcge.files import require_usable_name
from xlcge.sam.auxiliary import FORMS, Form, Table
from xlcge.sam.check import require_numbers
from xlcge.sam.files import read_grids
from xlcge.sam.grid import Grid
from xlcge.sam.long import LongTable, find_long
from xlcge.sam.matrix import Sam
from xlcge.sam.read_tables import form_of, read_tables
from xlcge.sam.recognise import recognise, upright
from xlcge.sam.roles import PRODUCERS, TAXES
from xlcge.sam.square import SquareTable, find_square
from xlcge.sam.tables import Entry, entries_in, parameter_table, read_entries
from xlcge.sam.totals import without_totals
from xlcge.sam.world.gtap import base_data, read_gtap
from xlcge.sam.world.long import is_global, world_from, world_in
from xlcge.sam.world.matrix import GLOBE, WorldSam
from xlcge.sam.world.region import one_region, region_grid
from xlcge.text import as_text, listing, normal_label

_CONSTANT = ("margn", "delst", "ntby", *TAXES)


def read_sam(
    path: str | Path,
    *,
    sheet: str | None = None,
    region: str | None = None,
    accounts: str | Path | None = None,
) -> Sam | WorldSam:
    """Read a social accounting matrix as it was published, and return a `Sam` with a role for each account.

    It is not balanced or changed. A global SAM, from a long table or from GTAP's basedata.har or its folder,
    is read whole unless `region` is given.

    Args:
        path: the file; or a folder with a file called sam, its auxiliary tables, `accounts.csv` and
            `parameters.csv`.
        sheet: the sheet or GAMS table that holds the SAM, if several could.
        region: one region of a long table, or of GTAP's data.
        accounts: a file with the columns `account,role`, which overrules the roles that would be guessed.

    Example:
        >>> import xlcge
        >>> with open("small.csv", "w") as file:
        ...     for line in (",farms,labour,households", "farms,,,100", "labour,100,,", "households,,100,"):
        ...         print(line, file=file)
        >>> xlcge.read_sam("small.csv").roles
        ('sector', 'labour', 'household')
    """
    if region is None and (world := _gtap(path, sheet)):
        folder = Path(path).iterdir() if Path(path).is_dir() else ()
        beside = [file for file in folder if file.name.lower() == "parameters.csv"]
        world = replace(world, parameters=tuple(grid for file in beside for grid in read_grids(file)))
    else:
        bundle = read_bundle(path, sheet=sheet, region=region, accounts=accounts)
        if region is not None or not (world := world_in(bundle.grid)):
            return bundle.sam(region)
        world = replace(world, parameters=bundle.parameters)
    if accounts:
        raise InputError(
            "the labels of a global SAM say what each account is. Leave out --accounts.", str(accounts)
        )
    return world


def _gtap(path: str | Path, sheet: str | None) -> WorldSam | None:
    file = base_data(Path(path))
    if file and sheet is not None:
        raise InputError("a header-array file has no sheets. Leave out --sheet.", file.name)
    return read_gtap(file) if file else None


@dataclass(frozen=True)
class Bundle:
    """The cells of a SAM, and what came with them."""

    grid: Grid
    roles: Sequence[Entry] = ()
    tables: Mapping[str, Table] = field(default_factory=dict)
    parameters: tuple[Grid, ...] = ()

    def sam(self, region: str | None = None) -> Sam:
        sam = sam_from_grid(self.grid, region=region, roles=self.roles)
        return replace(sam, tables={**sam.tables, **self.tables}, parameters=self.parameters)


def read_bundle(
    path: str | Path,
    *,
    sheet: str | None = None,
    region: str | None = None,
    accounts: str | Path | None = None,
) -> Bundle:
    """Read a SAM's cells and what came with them: from a folder, a workbook's sheets or a GAMS file's statements."""
    path, beside = Path(path), dict[str, Path]()
    if not base_data(path) and path.is_dir():
        path, beside = files_of(path)
    if base_data(path):
        bundle, named = Bundle(read_grid(path, sheet=sheet, region=region)), list[tuple[Form, Grid]]()
    else:
        bundle, named = _in_one_file(path, sheet)
    for name, file in beside.items():
        if form := form_of(Path(name).stem):
            named += [(form, grid) for grid in read_grids(file)[:1]]
    if accounts := accounts or beside.get("accounts.csv"):
        entries = read_entries(accounts, "role")
        own = {normal_label(entry.account) for entry in entries}
        # A GAMS file's own sets still say what the table leaves unsaid.
        kept = [
            entry for entry in bundle.roles if bundle.grid.program and normal_label(entry.account) not in own
        ]
        bundle = replace(bundle, roles=[*entries, *kept])
    if "parameters.csv" in beside:
        bundle = replace(bundle, parameters=tuple(read_grids(beside["parameters.csv"])))
    return replace(bundle, tables=read_tables(named))


def _in_one_file(path: Path, sheet: str | None) -> tuple[Bundle, list[tuple[Form, Grid]]]:
    """The SAM with any roles and parameters, and the cells of its tables."""
    grids = read_grids(path, sheet)
    grid = _find(grids, path.name).grid
    if grid.program:
        from xlcge.sam.files.gams_data import GamsData

        data = GamsData(grid.program, path.name)
        if data.tables or normal_label(grid.name) == "sam00":
            return Bundle(grid, data.roles, parameters=data.parameters), data.tables
        return Bundle(grid), []  # only the manual's files give these sets' names their meaning
    if sheet:
        with suppress(InputError):  # a sheet that cannot be read need not hold up the one that was asked for
            grids = read_grids(path)
    others = {normal_label(each.name): each for each in grids if each.name != grid.name}
    if not _belong_with_sam(others):
        return Bundle(grid), []
    roles = entries_in([others["accounts"]], "role") if "accounts" in others else None
    parameters = (others["parameters"],) if "parameters" in others else ()
    named = [(form, each) for name, each in others.items() if (form := form_of(name))]
    return Bundle(grid, roles or (), parameters=parameters if parameter_table(parameters) else ()), named


def _belong_with_sam(sheets: Mapping[str, Grid]) -> bool:
    """Whether a workbook's other sheets are about its SAM.

    Any workbook may have sheets called Accounts, Parameters or Split, so one must show xlcge's own layout.
    """
    if "record" in sheets and "aggmat" in sheets:  # those of a model's workbook are about other accounts
        return False

    def words(name: str) -> set[str]:
        rows = sheets[name].rows if name in sheets else ()
        return {normal_label(as_text(cell)) for row in rows[:20_000] for cell in row[:50]}

    accounts = words("accounts")
    return (
        any(form_of(name) for name in sheets if name != "split")
        or ({"account", "role"} <= accounts and not accounts.isdisjoint(PRODUCERS))
        or {"name", "index1", "value"} <= words("parameters")
        or {*map(normal_label, FORMS["split"].columns), "value"} <= words("split")
    )


def _candidates(grids: list[Grid]) -> list[Grid]:
    """The grids that are not named after something else than a SAM, or else all of them."""
    others = [grid for grid in grids if not form_of(grid.name) and normal_label(grid.name) != "parameters"]
    return others or grids


def files_of(folder: Path) -> tuple[Path, dict[str, Path]]:
    """The SAM's file, and every file by its name in lower case."""
    files = {path.name.lower(): path for path in sorted(folder.iterdir())}
    sams = [path for path in files.values() if path.stem.lower() in ("sam", "sam00")]
    if len(sams) != 1:
        raise InputError(
            "the folder needs one file called sam, such as sam.csv. Or name the file itself.", str(folder)
        )
    return sams[0], files


def input_files(
    sam: Path | None, accounts: Path | None, aggregate: Path | None, parameters: Path | None = None
) -> dict[Path, str]:
    """The files that an import reads, each with what it is. Of a folder, those whose names mean something."""
    named = [
        (sam, "the SAM that it is made from"),
        (accounts, "the table of accounts"),
        (aggregate, "the table of what to aggregate"),
        (parameters, "the table of parameters"),
    ]
    for path in filter(None, (sam, accounts, aggregate, parameters)):
        require_usable_name(path)
    for file in sam.iterdir() if sam and sam.is_dir() else ():
        if file.stem.lower() in ("sam", "sam00"):
            named.append((file, "the SAM that it is made from"))
        elif file.name.lower() in ("accounts.csv", "parameters.csv") or form_of(file.stem):
            named.append((file, "a table that comes with the SAM"))
    return {path: what for path, what in named if path}


def read_grid(path: str | Path, *, sheet: str | None = None, region: str | None = None) -> Grid:
    """The cells of the one sheet or table in a file that holds a SAM. Of GTAP's files, those of one region."""
    if world := _gtap(path, sheet):
        return region_grid(world, region, Path(path).resolve().name)
    return _find(read_grids(path, sheet), Path(path).name).grid


def sheets_with_a_sam(path: str | Path) -> list[str]:
    if base_data(Path(path)):
        return []
    return [grid.name for grid in _candidates(read_grids(path)) if find_long(grid) or find_square(grid)]


def sam_from_grid(grid: Grid, *, region: str | None = None, roles: Sequence[Entry] = ()) -> Sam:
    """Read a SAM from cell values, as `read_sam` does from a file; `roles` overrule the guesses."""
    sam = _cells(grid, region)
    # A long table or a GAMS file shows no empty account. Mongolia's constant ones may be left out of any SAM.
    present = set(map(normal_label, sam.labels))
    listed = [each.account for each in roles if grid.program or normal_label(each.account) in _CONSTANT]
    if empty := [label for label in listed if normal_label(label) not in present]:
        sam = sam.with_empty(empty)
    return recognise(upright(sam), roles)


def sam_without_roles(grid: Grid, region: str | None = None) -> Sam:
    return upright(_cells(grid, region))


def regions(grid: Grid) -> tuple[str, ...]:
    """The regions of a long table, or none."""
    if not ((table := find_long(grid)) and table.region):
        return ()
    left_out = GLOBE if is_global(table) else None
    return tuple(name for name in table.regions() if normal_label(name) != left_out)


def _find(grids: list[Grid], file: str) -> LongTable | SquareTable:
    tables = [table for grid in _candidates(grids) if (table := find_long(grid) or find_square(grid))]
    if not tables:
        raise InputError(
            "no SAM was found. It needs the same labels above its columns as beside its rows, "
            "or one line per cell with the row's label, the column's label and the amount.",
            file,
        )
    if len(tables) > 1:
        names = listing([table.grid.name for table in tables], most=20)
        raise InputError(f"{names} could each be the SAM. Choose one with --sheet.", file)
    return tables[0]


def _cells(grid: Grid, region: str | None) -> Sam:
    table = _find([grid], grid.name)
    if isinstance(table, LongTable) and is_global(table):
        sam = one_region(world_from(table), region)
    else:
        require_numbers(sam := table.sam(region))  # before any are added up
        sam = without_totals(sam)
    require_numbers(sam)
    return sam
