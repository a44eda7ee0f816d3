"""Browsing the catalog. The figures are from Nabtesco's RA Series and Yaskawa's Sigma-7 manual."""

from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support import http

API = "/api/v1/CatalogService"


def codes(reply):
    assert reply.status == 200
    queries = (parse_qs(urlsplit(each["href"]).query) for each in reply.page.all("a"))
    return [query["code"][0] for query in queries if "code" in query]


def test_a_series_has_its_count_and_its_ranges(api):
    (series,) = http.get(api, f"{API}/ListSeries", search="nabtesco ra-ea").json["series"]
    figures = (
        "model_count",
        "min_rated_torque_nm",
        "max_rated_torque_nm",
        "min_ratio",
        "max_ratio",
    )
    assert [series[name] for name in figures] == [18, 167, 1568, 80, 170]
    words = http.get(api, "/catalog", vendor="nabtesco", sort="-max_rated_torque_nm").page.words
    assert "RA-EA Nabtesco Cycloidal 18 167 to 1,568 80 to 170" in words
    assert words.index("RV-N Nabtesco") < words.index("RA-EA Nabtesco")
    assert (
        "No series matches" in http.get(api, "/catalog", vendor="nabtesco", kind="strain_wave").text
    )


def test_models_are_filtered_sorted_and_paged(api):
    wanted = {"series": "RA-EA", "min_ratio": 150, "sort": "-rated_torque_nm"}
    found = ["RA-160EA-170", "RA-80EA-152", "RA-40EA-152", "RA-20EA-160"]
    assert codes(http.get(api, "/catalog/models", **wanted)) == found
    assert codes(http.get(api, "/catalog/models", **wanted | {"sort": "model"})) == found[::-1]
    total = http.get(api, f"{API}/ListModels", vendor="nabtesco", page_size=1).json["total_count"]
    listed = [codes(http.get(api, "/catalog/models", vendor="nabtesco", page=n)) for n in (1, 2)]
    assert (len(listed[0]), len({*listed[0], *listed[1]})) == (50, total)


def test_a_typed_limit_keeps_its_meaning_when_the_units_change(api):
    reply = http.get(api, "/catalog/models", series="RA-EA", min_ratio=150, max_rated_torque=412)
    switch = next(a["href"] for a in reply.page.all("a") if "inch-pound" in a["href"])
    inches = http.get(api, switch)
    assert inches.page.control("max_rated_torque")["value"] == "3646.51"
    assert codes(inches) == codes(reply) == ["RA-20EA-160", "RA-40EA-152"]
    assert "RA-20EA-160 Nabtesco 160 1,478 3,647" in inches.page.words


@pytest.mark.parametrize("descending", ["true", "false"])
def test_a_figure_that_is_not_known_sorts_last_either_way(api, descending):
    asked = {"vendor": "skg", "order_by": "mass_kg", "descending": descending}
    models = http.get(api, f"{API}/ListModels", **asked).json["models"]
    known = ["mass_kg" in each["ratings"] for each in models]
    assert (known[0], known[-1], known) == (True, False, sorted(known, reverse=True))


def test_a_models_page_has_its_figures_sources_errata_and_unknowns(api):
    words = http.get(api, "/catalog/model", code="ra-20ea-160").page.words
    figures, _, rest = words.partition("Not known")
    unknown, _, errata = rest.partition("Errata")
    assert "main bearing capacity (p. 9); tilt angle (p. 33) Allowable moment 882 Nm" in figures
    assert "Allowable thrust." in unknown
    assert "Allowable moment." not in unknown
    assert "Printed: 30072 h. Used: 30031 h." in errata


def test_motors_are_listed_and_each_has_a_page(api):
    wanted = {"series": "SGM7J", "min_rated_torque": 0.6, "max_rated_torque": 1.3}
    found = codes(http.get(api, "/catalog/motors", **wanted, sort="-rated_power_w"))
    assert found == ["SGM7J-04A", "SGM7J-02A"]
    known, _, unknown = http.get(api, "/catalog/motor", code=found[0]).page.words.partition(
        "Not known"
    )
    assert ("Rated torque 1.27 Nm" in known, "Shaft diameter" in unknown) == (True, True)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/catalog/model?code=RA-21EA-160", 404, "RA-20EA-160"),
        ("/catalog/motor?code=SGM7J-04B", 404, "SGM7J-04A"),
        ("/catalog/models?sort=colour", 400, "should be one of"),
        ("/catalog/models?min_ratio=many", 400, "this filter was not applied"),
        ("/catalog?units=feet", 400, "metric or inch-pound"),
    ],
)
def test_a_slip_in_an_address_is_explained(api, path, status, words):
    reply = http.get(api, path)
    assert (reply.status, words in reply.page.words) == (status, True)
