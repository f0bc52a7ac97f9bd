"""Small made-up data under the names of the users' files that the manual's commands read."""

import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from tests.support.economies import write_sam
from tests.support.folders import sheets_of, write_folder
from tests.support.har import gtap_headers, har
from tests.support.solver_books import trade_book
from tests.support.worlds import world
from xlcge.models.catalogue import family


def gtap(folder):
    goods, regions = ("Food", "Mnfcs", "Svces"), ("USA", "EU_28", "CHN", "ROW")
    sam = world(3, 2, 4)
    sets = replace(sam.sets, regions=regions, commodities=goods, activities=goods, services=goods[-1:])
    folder.mkdir()
    (folder / "basedata.har").write_bytes(har(gtap_headers(replace(sam, sets=sets), classic=False)))
    elasticities = [("COMM", goods)], [2, 3, 4]
    (folder / "default.prm").write_bytes(har(dict.fromkeys(("ESBD", "ESBM", "ESBV"), elasticities)))


# xlcge tells a file's kind by its contents, so text can stand in for PEP's workbooks.
MAKERS = {
    "SAM-V2_0.xls": lambda path: write_sam(family("pep").example(), path),
    "VAL_PAR.xlsx": lambda path: path.write_text("Parameters indexed in i,\n,sigma_M\nFOOD,3.5\n"),
    "my-data": lambda path: write_folder(path, sheets_of(family("mongolia").example())),
    "gtap": gtap,
    "model.xlsm": trade_book,
    "handed-in": lambda path: shutil.copytree("week", path),
}


def provide(arguments, pristine):
    """In the present folder, whatever a command reads that is not there yet."""
    makers = MAKERS | {"cambodia.xlsx": lambda path: shutil.copy(pristine, path)}
    for before, word in pairwise(arguments):
        path = Path(word.rstrip("/"))
        if before != "-o" and str(path) in makers and not path.exists():
            makers[str(path)](path)
