import io
import re
import subprocess
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

import pytest
from lxml import etree
from pyopenvba.interpreter import VBACompileError, parse_module
from pyvbaanalysis import analyze_loose_files, analyze_office_file

from tests.support.vba import Addin, for_system, modules
from xlcge.addin.build import addin_bytes, build, read_settings
from xlcge.errors import InputError

# The part of the 2006 customUI schema that the ribbon may use. It is stricter than Microsoft's.
RIBBON_SCHEMA = """
<grammar xmlns="http://relaxng.org/ns/structure/1.0" ns="http://schemas.microsoft.com/office/2006/01/customui"
         datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">
  <start><element name="customUI"><element name="ribbon"><element name="tabs"><element name="tab">
    <ref name="labelled"/>
    <oneOrMore><element name="group">
      <ref name="labelled"/>
      <oneOrMore><choice>
        <element name="button"><ref name="clickable"/><ref name="sized"/></element>
        <element name="menu">
          <ref name="labelled"/><ref name="sized"/>
          <attribute name="imageMso"><data type="NCName"/></attribute>
          <oneOrMore><element name="button"><ref name="clickable"/></element></oneOrMore>
        </element>
      </choice></oneOrMore>
    </element></oneOrMore>
  </element></element></element></element></start>
  <define name="clickable">
    <ref name="labelled"/>
    <attribute name="tag"><data type="string"><param name="pattern">[a-z_][a-z_.0-9]+</param></data></attribute>
    <attribute name="imageMso"><data type="NCName"/></attribute>
    <attribute name="onAction"><ref name="words"/></attribute>
    <attribute name="screentip"><ref name="words"/></attribute>
    <attribute name="supertip"><ref name="words"/></attribute>
  </define>
  <define name="sized">
    <attribute name="size"><choice><value>large</value><value>normal</value></choice></attribute>
  </define>
  <define name="labelled">
    <attribute name="id"><data type="NCName"><param name="pattern">Xlcge.+</param></data></attribute>
    <attribute name="label"><ref name="words"/></attribute>
  </define>
  <define name="words">
    <data type="string"><param name="minLength">1</param><param name="maxLength">1024</param></data>
  </define>
</grammar>
"""


def test_the_package_is_an_addin_with_a_valid_ribbon(xlam):
    with zipfile.ZipFile(xlam) as package:
        assert package.testzip() is None
        parts = {
            name: etree.fromstring(package.read(name)) for name in package.namelist() if name[-4:] != ".bin"
        }
    assert b"ms-excel.addin.macroEnabled" in etree.tostring(parts["[Content_Types].xml"])
    (link,) = (link for link in parts["_rels/.rels"] if link.get("Type").endswith("/ui/extensibility"))
    ribbon = parts[link.get("Target")]
    schema = etree.RelaxNG(etree.fromstring(RIBBON_SCHEMA))
    schema.assertValid(ribbon)
    ids = ribbon.xpath("//@id")
    assert len(ids) == len(set(ids))

    ribbon.find(".//{*}button").set("superTip", "one wrong letter hides the whole tab")
    assert not schema.validate(ribbon)


def test_the_buttons_have_their_labels_in_order(ribbon):
    assert list(ribbon)[:4] == ["Initialize", "Solve", "Zero Tariff", "Full Trade Reform"]
    assert list(ribbon)[-3:] == ["Check", "New Workbook", "Help"]


@pytest.mark.filterwarnings("ignore:::oletools")
def test_another_reader_finds_our_vba_and_xlwings_licence(xlam):
    from oletools.olevba import VBA_Parser

    read = {name: code.replace("\r\n", "\n") for _, _, name, code in VBA_Parser(str(xlam)).extract_macros()}
    for source in (files("xlcge.addin") / "vba").iterdir():
        assert read[source.name] == source.read_text("ascii")
    assert "Copyright (C) 2014-present, Zoomer Analytics" in read["xlwings.bas"]
    assert "RibbonMyAddin.bas" not in read


@pytest.mark.slow
def test_static_analysis_finds_no_error_and_nothing_at_all_in_our_modules(xlam):
    found = analyze_office_file(xlam)
    assert {"xlwings", "XlcgeRibbon", "XlcgeFunctions"} <= set(found)
    serious = [
        (module, problem.message)
        for module, problems in found.items()
        for problem in problems
        if problem.severity.value == "error" or module.startswith("Xlcge")
    ]
    assert serious == []


def errors_in(sources, folder):
    for name, source in sources.items():
        parse_module(source, name=name)
        (folder / f"{name}.bas").write_text(source)
    found = analyze_loose_files([folder / f"{name}.bas" for name in sources])
    return [p.message for problems in found.values() for p in problems if p.severity.value == "error"]


@pytest.mark.slow
def test_the_branches_for_macos_pass_too(xlam, tmp_path):
    assert (
        errors_in({name: for_system(source, True) for name, source in modules(xlam).items()}, tmp_path) == []
    )


def test_the_analysis_would_notice_a_mistake(xlam, tmp_path):
    ours = {name: source for name, source in modules(xlam).items() if name != "xlwings"}
    assert any("RunPython" in error for error in errors_in(ours, tmp_path))
    with pytest.raises(VBACompileError):
        errors_in({"XlcgeRibbon": ours["XlcgeRibbon"].replace("End If", "", 1)}, tmp_path)


def test_no_line_is_too_long_or_outside_ascii(xlam):
    for source in modules(xlam).values():
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023


@pytest.mark.slow
def test_libreoffice_loads_the_modules_and_the_settings(xlam, office, windows_python):
    with office.open(xlam, FilterName="Calc MS Excel 2007 VBA XML") as document:
        libraries = document.component.BasicLibraries
        loaded = {
            name for library in libraries.ElementNames for name in libraries.getByName(library).ElementNames
        }
        assert set(modules(xlam)) <= loaded
        assert document.value("xlcge.conf!B1") == windows_python


@pytest.mark.slow
def test_the_build_is_reproducible(xlam, windows_python, tmp_path):
    again = tmp_path / "again.xlam"
    command = [sys.executable, "-m", "xlcge", "addin", "build", "-o", again, "--python", windows_python]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)
    assert again.read_bytes() == xlam.read_bytes()


def test_the_interpreter_may_have_any_letters():
    python = "C:\\Users\\សុខា <&> 'x'\\python.exe"
    assert read_settings(io.BytesIO(addin_bytes(python)))["INTERPRETER_WIN"] == python


def test_a_workbook_is_never_replaced_by_the_addin(tmp_path, windows_python):
    book = tmp_path / "thesis.xlsx"
    book.write_text("mine")
    with pytest.raises(InputError, match=r"must end in \.xlam"):
        build(book, windows_python)
    assert book.read_text() == "mine"


def test_the_wizard_is_given_help_for_every_function_and_argument(xlam):
    addin = Addin(xlam)
    addin.excel.run("Auto_Open")
    described = {help["Macro"]: help for help in addin.described}
    wrappers = dict(re.findall(r"(?m)^Function (\w+)\((.*)\)", modules(xlam)["XlcgeFunctions"]))
    names = {"SOLVE", "VALUE", "PCT", "WALRAS", "AGGREGATE", "BALANCE", "CHECKSAM"}
    assert set(described) == set(wrappers) == {f"CGE_{name}" for name in names}
    for name, help in described.items():
        arguments = help["ArgumentDescriptions"].elements()
        assert len(arguments) == len(wrappers[name].split(","))
        for text in (help["Description"], *arguments):
            assert 20 < len(text) <= 255  # Excel's limit
            assert not text.startswith(("Positional argument", "Python function"))  # xlwings' stand-ins
    assert addin.outside.vba_get("IsAddin") is True
