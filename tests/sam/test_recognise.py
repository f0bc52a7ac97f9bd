from dataclasses import replace

import pytest

from tests.sam.economies import CONVENTIONS, NAMES, gtap, hosoe, regional_household, scrambled, supply_use
from xlcge.errors import InputError
from xlcge.sam.read import read_sam
from xlcge.sam.recognise import recognise
from xlcge.sam.roles import FACTORS, FOREIGN, TAXES
from xlcge.sam.tables import Entry, read_entries
from xlcge.sam.words import suggested


def guessed(sam, *given):
    return recognise(replace(sam, roles=()), given)


def assert_right_or_flagged(sam):
    """Without names, only the kind of factor or of tax may be wrong, and then it must be flagged."""
    for guess, role in zip(guessed(sam).guesses, sam.roles, strict=True):
        if guess.role != role and guess.reason != "it is empty":
            assert any({guess.role, role} <= set(family) for family in (FACTORS, TAXES, FOREIGN)), (
                guess,
                role,
            )
            assert guess.doubtful, (guess, role)


@pytest.mark.slow
@pytest.mark.parametrize("make", [*CONVENTIONS, regional_household])
def test_each_convention_with_its_own_labels(make):
    sam = make(0)
    result = guessed(sam)
    assert result.roles == sam.roles
    assert not [guess for guess in result.guesses if guess.doubtful]


@pytest.mark.parametrize("language", NAMES)
def test_other_languages(language):
    sam = supply_use(1, names=language)
    assert guessed(sam).roles == sam.roles


@pytest.mark.slow
@pytest.mark.parametrize("make", CONVENTIONS)
@pytest.mark.parametrize("seed", range(3))
def test_scrambled_labels_and_shuffled_accounts(make, seed):
    assert_right_or_flagged(scrambled(make(100 + seed, 3 + 4 * seed), seed))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "kenya-2019.csv",
        "indonesia-2018.csv",
        "japan-2005.csv",
        "zimbabwe-2013.xlsx",
        "thailand-2006.csv",
        "mongolia-2008.csv",
    ],
)
def test_published_sams_scrambled(shared, name):
    assert_right_or_flagged(scrambled(read_sam(shared / "data" / "sams" / name), 0))


def test_descriptions_stand_in_for_labels():
    named = supply_use(2, names="french")
    sam = replace(named, labels=tuple(map(str, range(len(named.labels)))), descriptions=named.labels)
    assert guessed(sam).roles == named.roles


def test_the_pattern_outweighs_a_misleading_name():
    sam = gtap(3)
    names = ("Government services", "Land transport", "Household appliances", "Capital goods", "Taxis", "row")
    assert guessed(replace(sam, labels=(*names, *sam.labels[6:-1], "world"))).roles == sam.roles


def test_given_roles_overrule_and_guide():
    sam = scrambled(hosoe(0), 0)
    capital, labour = sam.roles.index("capital"), sam.roles.index("labour")
    result = guessed(
        sam, Entry(sam.labels[labour].upper(), "Capital", "Accounts!C7"), Entry("Total", "ignore")
    )
    assert (result.roles[labour], result.roles[capital]) == ("capital", "labour")
    assert result.guesses[labour].reason == "set at Accounts!C7"
    assert not result.guesses[labour].doubtful


def test_an_accounts_file_with_further_columns(tmp_path):
    (tmp_path / "accounts.csv").write_text("Account;Role;Group\nG0;;farm\nCAP;land;\n")
    result = guessed(hosoe(0), *read_entries(tmp_path / "accounts.csv", "role"))
    assert result.roles[:5] == ("sector",) * 4 + ("land",)
    assert result.attributes["group"][:2] == ("farm", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("account,role\nLAB,labuor", 'line 2, column B: "labuor" is not a role. Did you mean labour'),
        ("account,role\nLABB,labour", 'line 2, column B: the SAM has no account "LABB". Did you mean LAB'),
        ("LAB,labour\nlab,land", 'line 2, column B: "lab" is assigned to both labour and land'),
        ("account,into\nLAB,lab", 'headings "account" and "role"'),
    ],
)
def test_mistakes_in_an_accounts_file(tmp_path, text, message):
    (tmp_path / "accounts.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        guessed(hosoe(0), *read_entries(tmp_path / "accounts.csv", "role"))


@pytest.mark.parametrize(
    ("label", "roles"),
    [
        ("Taxes on products except VAT and import taxes", ("vattx",)),
        ("Impôts sur les produits hors droits de douane", ("vattx",)),
        ("Taxes on production and imports", TAXES),
        ("Impuestos sobre la producción y las importaciones", TAXES),
        ("Import taxes excluding VAT", ("imptx",)),
        ("Non-labour income", ()),
        ("Non-agricultural labour", ("labour",)),
        ("Non-tariff barriers", ("ntb",)),
    ],
)
def test_a_name_does_not_suggest_what_it_rules_out_or_only_includes(label, roles):
    assert suggested(label) == roles
