"""Coverage and cases. The layouts are the publishers'; the figures are made up."""
# ruff: noqa: E501

import pytest

from polio_engine.errors import InputError
from polio_engine.files.tables import Question, country_code, read_cases, read_coverage


def rows(imported):
    return [tuple(row.values()) for row in imported.records()]


PORTAL = """GROUP,CODE,NAME,YEAR,ANTIGEN,ANTIGEN_DESCRIPTION,COVERAGE_CATEGORY,COVERAGE_CATEGORY_DESCRIPTION,TARGET_NUMBER,DOSES,COVERAGE
COUNTRIES,NAM,Namibia,2020,POL3,"Polio, 3rd dose",ADMIN,Administrative coverage,100,104,104
COUNTRIES,NAM,Namibia,2021,POL3,"Polio, 3rd dose",ADMIN,Administrative coverage,100,90,90
COUNTRIES,NAM,Namibia,2020,POL3,"Polio, 3rd dose",WUENIC,WHO/UNICEF Estimates,,,61
COUNTRIES,NAM,Namibia,2021,POL3,"Polio, 3rd dose",WUENIC,WHO/UNICEF Estimates,,,57
COUNTRIES,NAM,Namibia,2021,DTPCV3,"DTP-containing vaccine, 3rd dose",WUENIC,WHO/UNICEF Estimates,,,70
WHO_REGIONS,AFR,African Region,2021,POL3,"Polio, 3rd dose",WUENIC,WHO/UNICEF Estimates,,,75
Exported: 2025-01-01 10:00 UTC,,,,,,,,,,
"""
LAYOUTS = {
    "WHO portal": PORTAL,
    "UNICEF warehouse": """DATAFLOW,REF_AREA:Geographic area,INDICATOR:Indicator,SEX:Sex,TIME_PERIOD:Time period,\
OBS_VALUE:Observation Value,UNIT_MEASURE:Unit of measure,REF_PERIOD:Reference Period,COVERAGE_TIME:The period
X,NAM: Namibia,IM_POL3: Percentage of infants with the third dose,_T: Total,2020,61,PCNT: %,,
X,NAM: Namibia,IM_POL3: Percentage of infants with the third dose,_T: Total,2021,57,PCNT: %,,
X,WHO_AFRO: Africa,IM_POL3: Percentage of infants with the third dose,_T: Total,2021,75,PCNT: %,,""",
    "UNICEF dashboard": """Group,Subgroup,Name,Year,Vaccine,Coverage,Vaccinated,Target,Source
WHO Regions,Global,Namibia,2021,Pol3,57,"57,000","100,000",WHO/UNICEF
WHO Regions,Global,Namibia,2020,Pol3,61,"61,000","100,000",WHO/UNICEF""",
    "Global Health Observatory": """IndicatorCode,Indicator,ParentLocation,Location type,SpatialDimValueCode,\
Location,Period type,Period,FactValueNumeric,Value
WHS4_544,Polio (Pol3) immunization coverage among 1-year-olds (%),Africa,Country,NAM,Namibia,Year,2021,57,57
WHS4_544,Polio (Pol3) immunization coverage among 1-year-olds (%),Africa,Country,NAM,Namibia,Year,2020,61,61""",
    "vaccine in the title": ",Polio (Pol3) immunization coverage among 1-year-olds (%)\nCountry,2021,2020\nNA,57,61",
    "a column per vaccine": "Entity,Code,Year,Pol3 (% of one-year-olds immunized),BCG\n"
    "Namibia,NAM,2020,61,90\nNamibia,NAM,2021,57,\nWorld,OWID_WRL,2021,80,85",
    "French": "Pays;Année;Vaccin;Couverture\nNamibie;2020;VPO3;0,61\nNamibie;2021;VPO 3;0,57",
}
EXPECTED = [(2020, "POL3", 0.61, "NAM"), (2021, "POL3", 0.57, "NAM")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_coverage_layouts(layout):
    assert rows(read_coverage(LAYOUTS[layout], country="Namibia", vaccine="pol3")) == EXPECTED


def test_a_sheet_per_vaccine(workbook):
    head = ["unicef_region", "iso3", "country", 2021, 2020]
    content = workbook(
        {
            "ReadMe": [["About these estimates"]],
            "POL3": [head, ["ESAR", "NAM", "Namibia", 57, 61], ["WCAR", "NER", "Niger", 80, 81]],
            "IPV1": [head, ["ESAR", "NAM", "Namibia", 1, None], ["WCAR", "NER", "Niger", 80, 81]],
            "regional_global": [["region", "vaccine", "year", "coverage"], ["ESAR", "POL3", 2021, 75]],
        }
    )
    assert rows(read_coverage(content, country="NA")) == [(2021, "IPV1", 0.01, "NAM"), *EXPECTED]


@pytest.mark.parametrize(
    ("text", "options", "option", "answer", "expected"),
    [
        (PORTAL, {}, "country", "NAM", [0.7, 0.61, 0.57]),
        (PORTAL, {"country": "Nambia"}, "country", "NAM", [0.7, 0.61, 0.57]),
        (PORTAL, {"country": "NAM", "vaccine": "IPV1"}, "vaccine", "DTP3", [0.7]),
        (PORTAL, {"country": "NAM", "source": "admin"}, "over_100", "cap", [1, 0.9]),
        (PORTAL, {"country": "NAM", "source": "admin"}, "over_100", "skip", [0.9]),
        (PORTAL.replace("WUENIC", "OFFICIAL"), {"country": "NAM"}, "source", "OFFICIAL", [0.7, 0.61, 0.57]),
        ("year,coverage\n2020,61", {}, "vaccine", "POL3", [0.61]),
        ("year,ipv1\n2015,1", {}, "share_unit", "percent", [0.01]),
        ("state,year,pol3\nNiger,2020,40\nKano,2020,50", {}, "area", "Kano", [0.5]),
    ],
)
def test_coverage_questions(text, options, option, answer, expected):
    with pytest.raises(Question) as asked:
        read_coverage(text, **options)
    assert asked.value.option == option
    assert answer in asked.value.choices
    assert list(read_coverage(text, **options | {option: answer}).table.coverage) == expected


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_coverage, "year,pol3\n2020,61\n2020,62", r"Row 3.*Row 2"),
        (read_coverage, "year,pol3\n2020,61\n202,62", r"Row 3.*not a year"),
        (read_coverage, "year,pol3\n2020,about 61", r"Row 2.*not a share"),
        (read_coverage, "year,pol3\n2020,-5", r"Row 2.*not a share"),
        (read_coverage, "year,pol3\n2020,61,5\n2021,62,5", "Row 2 has 3 cells"),
        (read_cases, "year,cases\n2020,5\n2020,6", r"Row 3.*Row 2"),
        (read_cases, "year,village,cases\n2020,A,1\n2020,B,1", r"Row 3.*Row 2"),
        (read_cases, "year,cases\n2020,2.5", r"Row 2.*whole number"),
        (read_cases, "year,cases\n2020,-1", r"Row 2.*whole number"),
        (read_cases, "year,serotype,cases\n2020,4,1", r"Row 2.*serotype"),
        (read_cases, "year,AFP cases\n2020,400", "No row names the columns"),
        (read_cases, "year,wild,total\n2020,5,4", r"Row 2.*less than"),
    ],
)
def test_errors_name_the_row(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('Year,Cases,Deaths\n2020,"1,600",3\n2021,,\nTotal,1600,3', [(2020, None, None, 1600)]),
        ("year;cases\n2020;1.600\n2021;1 234", [(2020, None, None, 1600), (2021, None, None, 1234)]),
        (
            "Year,Country / Territory / Region,Wild poliovirus Cases,cVDPV Cases\n2020,Chad,0,7",
            [(2020, None, "cvdpv", 7), (2020, None, "wild", 0)],
        ),
        ("Year,Circulating vaccine-derived poliovirus strain 2 cases\n2020,7", [(2020, 2, "cvdpv", 7)]),
        ("Virus,2019,2020\nWPV1,1998,2001\nVAPP,1,1", [(2019, 1, "wild", 1998), (2020, 1, "wild", 2001)]),
        ("year,WPV1,cVDPV2,Total\n2020,3,4,7", [(2020, 1, "wild", 3), (2020, 2, "cvdpv", 4)]),
        ("year,WPV1,Total\n2020,3,7", [(2020, None, None, 4), (2020, 1, "wild", 3)]),
        ("CODE,YEAR,DISEASE,CASES\nTCD,2020,MEASLES,900\nTCD,2020,POLIO,7", [(2020, None, None, 7)]),
        ("year,district,cases\n2020,A,2\n2020,B,2\n2020,Total,4", [(2020, None, None, 4)]),
        ("year,district,cases\n2020,A,2\n2020,,3", [(2020, None, None, 5)]),
        ("year,month,type,cases\n2020,1,type 3,2\n2020,2,P3,5", [(2020, 3, None, 7)]),
    ],
)
def test_case_layouts(text, expected):
    assert [row[:4] for row in rows(read_cases(text))] == expected


def test_a_count_with_one_point_is_asked_about():
    with pytest.raises(Question, match="decimal mark"):
        read_cases("year,cases\n2020,12.000")
    counts = [
        read_cases("year,cases\n2020,12.000", decimal=mark).table.cases[0] for mark in ("point", "comma")
    ]
    assert counts == [12, 12000]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("NA", "NAM"), ("Niger", "NER"), ("nigeria", "NGA"), ("Congo", "COG"), ("Congo, Dem. Rep.", "COD"),
        ("Democratic Republic of Congo", "COD"), ("Cote d’Ivoire", "CIV"), ("Iran (Islamic Republic of)", "IRN"),
        ("Netherlands (Kingdom of the)", "NLD"), ("United Republic of Tanzania", "TZA"), ("Turkey", "TUR"),
        ("Tchad", "TCD"), ("Таджикистан", "TJK"), ("AND", "AND"), ("Guinea-Bissau", "GNB"), ("Guinea", "GIN"),
        ("World", None), ("Korea", None), ("", None),
    ],
)  # fmt: skip
def test_country_names(name, code):
    assert country_code(name) == code
