"""Makes xlcge.xlam from the custom add-in that the installed xlwings ships, and our own sources."""

import functools
import io
import os
import re
import tempfile
import zipfile
from importlib.metadata import version
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from pyopenvba import ExcelFile

import xlcge
from xlcge.addin.lockdown import lock_applescript, lock_module
from xlcge.addin.wrappers import wrapper_module
from xlcge.errors import InputError
from xlcge.files import make_folder, write_file

SOURCES = files("xlcge.addin")
SETTINGS_PART = "xl/worksheets/sheet1.xml"


def build(path: Path, python: str) -> None:
    """Write the add-in to `path`. Its buttons and functions will start the interpreter `python`."""
    if path.suffix.lower() != ".xlam":
        raise InputError("the name of an add-in must end in .xlam.", str(path))
    if not (PureWindowsPath(python).is_absolute() or python.startswith("/")):
        raise InputError("give the interpreter's full path, so that no other can be found first.", python)
    replace_file(path, addin_bytes(python))


def addin_bytes(python: str) -> bytes:
    """The add-in, which is the same byte for byte for the same interpreter and versions."""
    # The sheet holds any script. xlwings' settings file is read in the system's code page, which may not.
    settings = {
        "INTERPRETER_WIN": python,
        "INTERPRETER_MAC": _shell_word(python),
        "ADD_WORKBOOK_TO_PYTHONPATH": "false",
        "XLWINGS_VERSION": version("xlwings"),
        "XLCGE_VERSION": xlcge.__version__,
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(_with_our_vba())) as source, zipfile.ZipFile(packed, "w") as target:
        parts = {name: source.read(name) for name in source.namelist()}
        parts["customUI/customUI.xml"] = (SOURCES / "ribbon.xml").read_bytes()
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'"_myaddin.conf"', b'"xlcge.conf"')
        parts[SETTINGS_PART] = _with_settings(parts[SETTINGS_PART].decode(), settings).encode()
        for name, content in parts.items():
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def read_settings(path: Path) -> dict[str, str]:
    """What a built add-in's sheet says of its interpreter and versions."""
    with zipfile.ZipFile(path) as package:
        sheet = ElementTree.fromstring(package.read(SETTINGS_PART))
    texts = [text.text or "" for text in sheet.iterfind(".//{*}t")]
    return dict(zip(texts[::2], texts[1::2], strict=False))


def applescript_bytes() -> bytes:
    """The script that Excel for Mac needs beside the add-in."""
    return lock_applescript(_shipped(f"xlwings-{version('xlwings')}.applescript").read_bytes())


def replace_file(path: Path, content: bytes) -> None:
    """Write the whole file, and any folder that it needs; or, failing that, leave what was there."""
    make_folder(path.parent)
    write_file(path, content)


def _shipped(name: str) -> Path:
    """A file of the installed xlwings, found without the cost of importing it."""
    package = find_spec("xlwings")
    assert package and package.origin
    return Path(package.origin).with_name(name)


@functools.cache
def _with_our_vba() -> bytes:
    with (
        tempfile.TemporaryDirectory() as folder,
        ExcelFile(_shipped("quickstart_addin_ribbon.xlam")) as addin,
    ):
        modules = {"xlwings": lock_module(addin.get_module("xlwings")), "XlcgeFunctions": wrapper_module()}
        for source in sorted((SOURCES / "vba").iterdir(), key=lambda source: source.name):
            modules[source.name.removesuffix(".bas")] = source.read_text("ascii")
        # A module that is deleted and added again keeps none of its old compiled code.
        project = addin.vba_project()
        project.delete_module("RibbonMyAddin")
        project.delete_module("xlwings")
        for name, code in modules.items():
            project.add_module(name, code.replace("\n", "\r\n"))
        draft = Path(folder, "xlcge.xlam")
        addin.save(draft)
        return draft.read_bytes()


def _with_settings(sheet: str, settings: dict[str, str]) -> str:
    rows = "".join(
        f'<row r="{row}"><c r="A{row}" t="inlineStr"><is><t>{key}</t></is></c>'
        f'<c r="B{row}" t="inlineStr"><is><t>{escape(value)}</t></is></c></row>'
        for row, (key, value) in enumerate(settings.items(), 1)
    )
    return re.sub(
        r"(<cols>.*</cols>)?<sheetData>.*</sheetData>",
        lambda _: f"<sheetData>{rows}</sheetData>",
        sheet,
        flags=re.S,
    )


def _shell_word(path: str) -> str:
    """The path as one word for macOS's shell, in ASCII, since Excel garbles other letters on the way."""
    plain = re.compile(rb"[\w/.-]")
    spelt = (chr(byte) if plain.match(bytes([byte])) else f"\\{byte:03o}" for byte in os.fsencode(path))
    return f"\"$(printf '{''.join(spelt)}')\""
