"""Moving newly drawn sheets into an existing workbook, in the place of those of the same names."""

import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from itertools import count

from lxml import etree

from xlcge.spreadsheet.file.package import CONTENT_TYPES, Element, Package, namespace
from xlcge.spreadsheet.formulas.cells import parse_area

_LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_FIRST_CUSTOM_FORMAT = 164
_STYLE_TABLES = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FORMULAS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2", "{*}definedName")


def retitle(package: Package, titles: Mapping[str, str]) -> None:
    """Rename sheets of a newly drawn workbook, in its formulas, names, charts and links too."""

    def renamed(match: re.Match[str]) -> str:
        title = titles.get(match[1] or match[2])
        return match[0] if title is None else "'{}'!".format(title.replace("'", "''"))

    pattern = re.compile(r""" "[^"]*" | '(\w+)'! | (\w+)! """, re.VERBOSE)
    for part in [part for part in package.parts if part.endswith(".xml")]:
        tree = package.changed(part)
        for formula in tree.iter(*_FORMULAS):
            formula.text = pattern.sub(renamed, formula.text or "")
        for link in tree.iterfind(".//{*}hyperlink[@location]"):
            link.set("location", pattern.sub(renamed, link.get("location")))
        for sheet in tree.iter("{*}sheet"):
            sheet.set("name", titles.get(sheet.get("name"), sheet.get("name")))


def formulas_beside_cells(package: Package, part: str) -> Iterator[str]:
    """The formulas of a sheet's charts, sparklines, conditional formats and drop-downs."""
    for formula in package.tree(part).iter(*_FORMULAS):
        if formula.text and not formula.getparent().tag.endswith("}c"):
            yield formula.text
    for kind in ("/drawing", "/chart"):
        for child in package.related(part, kind).values():
            yield from formulas_beside_cells(package, child)


def transplant(donor: Package, host: Package, sheets: Iterable[str]) -> None:
    """Copy sheets into the host, with their formats, charts, comments and names. All else there stays."""
    wanted = set(sheets)
    source, target = donor.tree(donor.workbook), host.changed(host.workbook)
    tag = namespace(source)
    listed, order = target.find(f"{tag}sheets"), _titles(source)
    before, formats = _titles(target), _merge_styles(donor, host)
    strings = donor.tree(*donor.related(donor.workbook, "sharedStrings").values())
    for entry in source.iterfind(f"{tag}sheets/{tag}sheet"):
        title = entry.get("name")
        if title not in wanted:
            continue
        part = donor.related(donor.workbook)[entry.get(_LINK)]
        _make_self_contained(donor.changed(part), strings, formats)
        if title in before:
            place = listed[_titles(target).index(title)]
            _keep_code_name(host.tree(host.related(host.workbook)[place.get(_LINK)]), donor.tree(part))
            _remove(host, host.workbook, place.get(_LINK))
        else:
            number = 1 + max(int(each.get("sheetId")) for each in listed)
            place = etree.Element(f"{tag}sheet", name=title, sheetId=str(number))
            earlier = [each for each in order[: order.index(title)] if each in _titles(target)]
            listed.insert(_titles(target).index(earlier[-1]) + 1 if earlier else 0, place)
        place.set(
            _LINK,
            _link(host, host.workbook, _relationship(donor, entry.get(_LINK)), _copy(donor, host, part)),
        )
        place.attrib.pop("state", None)
        if entry.get("state"):
            place.set("state", entry.get("state"))
    _move_names(source, target, before, wanted)
    for view in target.iterfind(f"{tag}bookViews/{tag}workbookView"):
        active = before[min(int(view.get("activeTab", "0")), len(before) - 1)]
        place = _titles(target).index(active)
        view.set("activeTab", str(0 if listed[place].get("state") in ("hidden", "veryHidden") else place))
        view.attrib.pop("firstSheet", None)


def _titles(workbook: Element) -> list[str]:
    """The names of a workbook's sheets, in order."""
    return [entry.get("name") for entry in workbook.iter(f"{namespace(workbook)}sheet")]


def _merge_styles(donor: Package, host: Package) -> dict[str, list[int]]:
    """Add the donor's formats to the host's, and return the numbers that they have there."""
    source = donor.tree(*donor.related(donor.workbook, "styles").values())
    target = host.changed(*host.related(host.workbook, "styles").values())
    tag = namespace(source)

    def table(name: str) -> Element:
        if (found := target.find(tag + name)) is None:
            found = etree.Element(tag + name)
            earlier = _STYLE_TABLES[: _STYLE_TABLES.index(name)]
            target.insert(sum(target.find(tag + each) is not None for each in earlier), found)
        return found

    def merged(name: str, entries: Iterable[Element]) -> list[int]:
        into = table(name)
        known = {_signature(entry): number for number, entry in enumerate(into)}
        numbers = []
        for entry in list(entries):
            if _signature(entry) not in known:
                known[_signature(entry)] = len(into)
                into.append(deepcopy(entry))
            numbers.append(known[_signature(entry)])
        into.set("count", str(len(into)))
        return numbers

    codes = {entry.get("formatCode"): int(entry.get("numFmtId")) for entry in table("numFmts")}
    renumbered = {}
    for entry in source.iterfind(f"{tag}numFmts/*"):
        unused = max([_FIRST_CUSTOM_FORMAT - 1, *codes.values()]) + 1
        renumbered[entry.get("numFmtId")] = str(codes.setdefault(entry.get("formatCode"), unused))
        if renumbered[entry.get("numFmtId")] == str(unused):
            etree.SubElement(
                table("numFmts"), entry.tag, numFmtId=str(unused), formatCode=entry.get("formatCode")
            )
    table("numFmts").set("count", str(len(table("numFmts"))))
    places = {name: merged(f"{name}s", source.find(f"{tag}{name}s")) for name in ("font", "fill", "border")}
    for entry in source.find(f"{tag}cellXfs"):
        entry.set("xfId", "0")
        entry.set("numFmtId", renumbered.get(entry.get("numFmtId"), entry.get("numFmtId")))
        for name, numbers in places.items():
            entry.set(f"{name}Id", str(numbers[int(entry.get(f"{name}Id"))]))
    return {name: merged(name, source.find(tag + name)) for name in ("cellXfs", "dxfs")}


def _signature(element: Element) -> object:
    """A key that is the same for elements that say the same."""
    return element.tag, tuple(sorted(element.items())), tuple(map(_signature, element))


def _make_self_contained(sheet: Element, strings: Element, formats: dict[str, list[int]]) -> None:
    """Put a sheet's text in its cells, and number its formats as the host has them."""
    tag, texts = namespace(sheet), list(strings)
    uses = {
        "c": ("s", "cellXfs"),
        "row": ("s", "cellXfs"),
        "col": ("style", "cellXfs"),
        "cfRule": ("dxfId", "dxfs"),
    }
    for name, (attribute, table) in uses.items():
        for element in sheet.iter(tag + name):
            if element.get(attribute):
                element.set(attribute, str(formats[table][int(element.get(attribute))]))
    for cell in sheet.iterfind(f"{tag}sheetData/*/{tag}c[@t='s']"):
        text = deepcopy(texts[int(cell[0].text)])
        text.tag = f"{tag}is"
        cell.replace(cell[0], text)
        cell.set("t", "inlineStr")
    for view in sheet.iter(f"{tag}sheetView"):
        view.attrib.pop("tabSelected", None)


def _keep_code_name(old: Element, new: Element) -> None:
    """Carry over the name by which a workbook's macros know the sheet."""
    tag = namespace(old)
    before, after = old.find(f"{tag}sheetPr"), new.find(f"{tag}sheetPr")
    if before is not None and after is not None and before.get("codeName"):
        after.set("codeName", before.get("codeName"))


def _relationship(package: Package, link_id: str) -> str:
    """The type of one of the workbook's links."""
    return next(
        e.get("Type") for e in package.tree(package.relationships(package.workbook)) if e.get("Id") == link_id
    )


def _link(host: Package, owner: str, kind: str, part: str) -> str:
    """Make the owner refer to a part, and return the link's id."""
    links = host.changed(host.relationships(owner))
    taken = {link.get("Id") for link in links}
    link_id = next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
    target = posixpath.relpath(part, posixpath.dirname(owner))
    etree.SubElement(links, f"{namespace(links)}Relationship", Id=link_id, Type=kind, Target=target)
    return link_id


def _copy(donor: Package, host: Package, part: str) -> str:
    """Copy a part and all that it refers to, under names that the host does not use."""
    stem, extension = posixpath.splitext(part)
    copy = next(
        name for n in count(1) if (name := f"{stem.rstrip('0123456789')}{n}{extension}") not in host.parts
    )
    host.parts[copy] = donor.content(part)
    if children := donor.related(part):
        links = donor.changed(donor.relationships(part))
        for link in links:
            link.set(
                "Target",
                posixpath.relpath(_copy(donor, host, children[link.get("Id")]), posixpath.dirname(copy)),
            )
        host.parts[host.relationships(copy)] = donor.content(donor.relationships(part))
    types = host.changed(CONTENT_TYPES)
    for entry in donor.tree(CONTENT_TYPES):
        if entry.get("PartName") == f"/{part}":
            etree.SubElement(types, entry.tag, PartName=f"/{copy}", ContentType=entry.get("ContentType"))
        elif f".{entry.get('Extension')}" == extension and all(
            e.get("Extension") != extension[1:] for e in types
        ):
            types.insert(0, deepcopy(entry))
    return copy


def _remove(host: Package, owner: str, link_id: str) -> None:
    """Remove a part with its drawings and comments. Pictures and pivot caches may be shared, so they stay."""
    part = host.related(owner)[link_id]
    for child_id, child in host.related(part).items():
        if child in host.parts and "/media/" not in child and "/pivotCache/" not in child:
            _remove(host, part, child_id)
    host.discard(host.relationships(part))
    host.detach(owner, link_id)


def _move_names(source: Element, target: Element, before: list[str], sheets: set[str]) -> None:
    """Put the donor's names for these sheets in the place of the host's."""
    tag = namespace(source)
    names, now, donors = target.find(f"{tag}definedNames"), _titles(target), _titles(source)

    def scope(entry: Element, titles: list[str]) -> str:
        return "" if entry.get("localSheetId") is None else titles[int(entry.get("localSheetId"))]

    incoming = [
        (scope(entry, donors), entry)
        for entry in source.find(f"{tag}definedNames")
        if (scope(entry, donors) or getattr(parse_area(entry.text), "sheet", "")) in sheets
    ]
    replaced = {entry.get("name").lower() for sheet, entry in incoming if not sheet}
    staying = [(scope(entry, before), entry) for entry in names]
    staying = [(s, e) for s, e in staying if s not in sheets and (s or e.get("name").lower() not in replaced)]
    names[:] = [entry for _, entry in staying + incoming]
    for sheet, entry in staying + incoming:
        if sheet:
            entry.set("localSheetId", str(now.index(sheet)))
