import openpyxl
import pytest

import cutwise
from helpers import ABILENE, PUMPS, write

CLEAN = "name,p,cost,after\npump,0.999,1.5,\nvalve,0.9,2,pump\n"


def components(content, name="parts.csv"):
    return cutwise.load(write(name, content) if content else name, k=1).components


@pytest.mark.parametrize(
    "content",
    [
        "name;p;cost;after\npump;0,999;1,5;\nvalve;0,9;2;pump\n",
        'name,p,cost,after\npump,"0,999","1,5",\nvalve,"0,9",2,pump\n',
        "name\tp\tcost\tafter\npump\t99.9%\t1.5\t\nvalve\t90 %\t2\tpump\n",
        (
            "Component , AVAILABILITY (%) , Test Cost , Depends on\n pump , 99.9 , 1.5 ,\n"
            " valve , 90 , 2 , pump \n"
        ),
        (
            "Pumping station, 2026\n\n,,,\nname,p,cost,after\n\npump,0.999,1.5,\n,,,\n"
            "valve,0.9,2,pump\n\n"
        ),
        "sep=;\nname;q;cost;after\npump;1e-3;1.5\nvalve;0.1;2;pump",
        "name,MTBF (h),MTTR (h),cost,after\npump,999,1,1.5,\nvalve,90,10,2,pump\n",
    ],
)
def test_untidy_tables_equal_the_clean_one(content):
    assert components(content) == components(CLEAN)


def test_a_workbook_equals_the_clean_table():
    book = openpyxl.Workbook()
    for row in (
        ["Station"],
        [],
        ["Name", "P", "Cost", "After"],
        ["pump", 0.999, 1.5],
        ["valve", "90%", 2, "pump"],
    ):
        book.active.append(row)
    book.save("parts.xlsx")
    assert components(None, "parts.xlsx") == components(CLEAN)
    book.active["C4"] = "=1+0.5"
    book.save("parts.xlsx")
    with pytest.raises(cutwise.InputError, match="C4 holds a formula"):
        components(None, "parts.xlsx")


def test_intervals_and_units():
    assert components("name,low,high\na,0.8,0.9\n")["a"].p_range == (0.8, 0.9)
    assert components("name,MTBF (days),MTTR (hours)\na,1,8\n")["a"].q == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,p\npump,0,9\n", "line 2.*more cells"),
        ("name;cost\npump;1,200\n", "ambiguous"),
        ("name,p\npump,99.9\n", "line 2.*99.9"),
        ("name,p\npump,high\n", "not a number"),
        ("name,p\npump,0.9\npump,0.8\n", "also on line 2"),
        ("name,p,availability\npump,0.9,0.8\n", "both give p"),
        ("name,mtbf\npump,10\n", "mttr"),
        ('name,p\n"pump,0.9\nvalve,0.8\n', "quote"),
        ("name,q (per year)\npump,0.5\n", "per year"),
        ("a,b\n1,2\n", "no header"),
    ],
)
def test_what_is_unclear_is_refused(content, words):
    with pytest.raises(cutwise.InputError, match=words):
        components(content)


def test_a_probability_in_ppm():
    assert components("name,Unavailability (ppm)\na,0.5\n")["a"].q == 5e-7


def test_a_slip_in_a_table_adds_no_component():
    with pytest.raises(cutwise.InputError, match="Did you mean 'north'"):
        cutwise.load(PUMPS, components=write("t.csv", "name,p\nnorht,0.99\n"))


def test_doubtful_input_is_reported():
    book = openpyxl.Workbook()
    for row in (["name", "p"], ["a", 0.5], ["b"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save("parts.xlsx")
    with pytest.warns(cutwise.CutwiseWarning, match="B2:B3"):
        components(None, "parts.xlsx")
    with pytest.warns(cutwise.CutwiseWarning, match="both directions"):
        cutwise.load(write("links.csv", "from,to\na,b\nb,a\n"))
    with pytest.warns(cutwise.CutwiseWarning, match="data for b is unused"):
        cutwise.load({"edges": [["a", "b"]], "nodes": [{"name": "b", "p": 0.5}]})


def test_an_unknown_column_is_reported():
    with pytest.warns(cutwise.CutwiseWarning, match="colour"):
        components("name,colour\npump,red\n")


def test_an_edge_list_and_a_table_over_a_model():
    edges = write("links.csv", "Source,Destination,q\nA,B,0.1\nB,C,\n")
    assert cutwise.bounds(
        cutwise.load(edges, source="A", target="C", q=0.2)
    ).lower == pytest.approx(0.7)
    part = cutwise.load(
        ABILENE, components=write("t.csv", "name,q\nSeattle-Denver,0.5\n")
    ).components["Seattle-Denver"]
    assert (part.q, part.cost) == (0.5, 3)
