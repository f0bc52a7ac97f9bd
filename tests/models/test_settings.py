import pytest

import xlcge
from tests.support.economies import changes, level, random_sam
from xlcge.models.cambodia.definition import define
from xlcge.simulation.names import Names, is_legal_name


@pytest.fixture(scope="module")
def model():
    return xlcge.calibrate("cambodia", random_sam(2, labels=["agr", "oth"]))


@pytest.mark.parametrize(
    "setting",
    [
        "lambdal[agr]*=1.03",
        "LAMBDAL[ Agr ] *= 1,03",
        "lambdal_a*=1.03",
        "Lambdal_A=103%",
        "lambdal[agr]+=0.03",
    ],
)
def test_one_shock_may_be_spelt_in_many_ways(model, setting):
    result = model.solve(setting)
    assert (level(result, "lambdal", "agr"), level(result, "lambdal", "oth")) == (1.03, 1)


def test_settings_apply_in_order(model):
    assert level(model.solve("tm=0.1", "tm[oth]*=3", "tm+=0.01"), "tm", "oth") == pytest.approx(0.31)
    assert level(model.solve("tm[oth]=0.2", scenario="Zero Tariff"), "tm", "oth") == 0.2


def test_a_star_or_a_missing_index_means_all(model):
    assert [level(model.solve("itp[*,oth]=0.5"), "itp", "agr", buyer) == 0.5 for buyer in ("agr", "oth")] == [
        False,
        True,
    ]
    assert [level(model.solve("itp[oth]=0.5"), "itp", good, "agr") == 0.5 for good in ("agr", "oth")] == [
        False,
        True,
    ]


def test_amounts_are_in_the_sams_units_whatever_the_scale(model):
    assert level(model.solve("scale=0.001", "savf=50"), "savf") == pytest.approx(50)
    assert changes(model.solve("scale=0.001", "savf+=50")) == pytest.approx(
        changes(model.solve("savf+=50")), abs=1e-9
    )


@pytest.mark.parametrize("name", ["xg", "TK", "rsg"])
def test_variables_that_an_equation_only_fixes_can_be_shocked(model, name):
    assert changes(model.solve(f"{name}*=1.1"))[name, "", ""] == pytest.approx(10)


def test_a_parameter_change_recalibrates_and_leaves_the_model_alone(model):
    before = changes(model.solve("tm=0"))
    expected = changes(
        xlcge.calibrate("cambodia", random_sam(2, labels=["agr", "oth"]), sigmam={"oth": 2}).solve("tm=0")
    )
    assert changes(model.solve("tm=0", "sigmam[oth]*=0.5")) == expected != before
    assert changes(model.solve("tm=0")) == before


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("pm*=1.1", "endogenous.*tm or wpm.*swap"),
        ("tmm=0", "Did you mean tm"),
        ("lamdal_a=1", "Did you mean lambdal_a"),
        ("tm[arg]=0", "Did you mean agr"),
        ("tm[agr,oth]=0", "one index"),
        ("tm_a[agr]=0", "no index"),
        ("tm@3=0", "no periods"),
        ("tm", "name=number"),
        ("tm=lots", "not a number"),
        ("tm=nan", "not a number"),
        ("savf=1,234", "not a number"),
        ("tm=inf", "finite"),
        ("wpm=-1", "above zero"),
        ("mu=0.3", "calculated by the model"),
        ("tm_a0=0", "Set tm itself"),
    ],
)
def test_a_bad_setting_says_what_to_do(model, setting, message):
    with pytest.raises(xlcge.InputError, match=message):
        model.solve(setting)


def test_calibrate_takes_only_key_parameters():
    with pytest.raises(xlcge.InputError, match="not a key parameter"):
        xlcge.calibrate("cambodia", tm=0)
    with pytest.raises(xlcge.InputError, match="Did you mean cambodia"):
        xlcge.calibrate("cambodja")


def test_the_frame_has_the_csvs_columns(model):
    frame = model.solve("tm=0").to_frame()
    assert (
        ",".join(frame.columns)
        == "scenario,period,variable,index1,index2,index3,index4,base,value,pct_change"
    )
    assert list(frame[frame.variable == "tm"]["pct_change"]) == [-100, -100]


def test_odd_labels_can_be_set():
    labels = ["=1+1", "wood, paper", "អង្ករ"]
    model = xlcge.calibrate("cambodia", random_sam(3, labels=labels))
    result = model.solve("tm[=1+1]=0", "itp[wood, paper,អង្ករ]=0.3")
    assert (level(result, "tm", labels[0]), level(result, "itp", *labels[1:])) == (0, 0.3)


@pytest.mark.parametrize(
    "labels",
    [
        ["s1", "s10", "s100", "s1eq"],
        ["a", "a_b", "b_c", "c"],
        ["អង្ករ", "ត្រី", "s1", "Café au lait", "cafe-au-lait", "007", "=1+1"],
    ],
)
def test_cell_names_are_legal_and_distinct(labels):
    names = [name for name in Names(define(labels)).all if name]
    names += [f"{name}eq" for name in names]
    assert all(map(is_legal_name, names))
    assert len({name.lower() for name in names}) == len(names)


def test_names_that_look_like_cells_are_illegal():
    assert not any(map(is_legal_name, ["tm1", "gdp2020", "r", "C", "rc", "R1C1", "a b", "1x"]))
    assert all(map(is_legal_name, ["er0", "xg0", "pi", "tm_1"]))


@pytest.mark.parametrize("text", ["tm-=0.01", "tm/=2"])
def test_an_operator_that_does_not_exist_is_not_taken_for_part_of_the_name(text):
    with pytest.raises(xlcge.InputError, match="write it as name=number"):
        xlcge.calibrate("cambodia").solve(text)


def test_a_parameter_is_quoted_as_it_was_given():
    with pytest.raises(xlcge.InputError, match=r'"sigman=1\.234"'):
        xlcge.calibrate("cambodia", sigman=1.234)
    assert xlcge.calibrate("cambodia", sigmam=1.234).solve("sigmam+=-1.234").notes == ()
