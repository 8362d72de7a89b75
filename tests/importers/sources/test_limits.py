"""Files past a limit, or of another kind, are refused with the cause."""

import gzip
import pickle
from functools import reduce

import pytest

from tests.importers.samples import archive, ods
from tfmp.importers import limits
from tfmp.model import InputError
from tfmp.model.limits import FLIGHTS

ENTITY = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>'
REFUSED = {
    "is empty": lambda: b" \n",
    "no rows": lambda: "id,origin,destination,departure\n",
    "limit of 64 levels": lambda: "[" * 65 + "]" * 65,
    "nested deeper": lambda: "<kml>" + "<Folder>" * 100,
    "1,000,000 rows": lambda: "id,time,lat,lon\n" + "a,0,1,1\n" * (limits.ROWS + 100),
    "1,000,000 records": lambda: "[" + "{}," * (limits.ROWS + 1) + "{}]",
    "100,000 flights": lambda: "id,origin,destination,departure\n" + "a,b,c,d\n" * (FLIGHTS + 1),
    "1,000,000 rows; split": lambda: ods("a,b", ' table:number-rows-repeated="9999999"'),
    "100,000 waypoints": lambda: "QGC WPL 110\n" + "\n" * (limits.WAYPOINTS + 1),
    "100,000 zones": lambda: "AC P\nDP 45:45:00 N 004:52:20 E\n" * (limits.ZONES + 2),
    "500 columns": lambda: "a," * 600 + "\n",
    "line of more than": lambda: "a" * 2_100_000,
    "6,000 km": lambda: "lat1,lon1,lat2,lon2,etd\n43.6,1.4,35.7,139.7,08:00\n",
    "never expanded or fetched": lambda: ENTITY,
    "never expanded$": lambda: archive(**{"xl/workbook.xml": ENTITY}),
    "damaged Excel": lambda: archive(**{"xl/workbook.xml": "<"}),
    "cut short": lambda: gzip.compress(b"id,time\n" * 100)[:-9],
    "nor in another known format. Export it": lambda: "Dear all,\nhere is the log\nof Monday\n",
    "packed more than the limit of 4": lambda: reduce(lambda inner, _: archive(a=inner), range(5), b"1"),
    "limit of 10,000 files": lambda: archive(a=archive(**{f"{k}.csv": "" for k in range(10_000)})),
    "zip it with its .shx": lambda: archive(**{"zones.shp": b"\0\0\x27\x0a" + bytes(100)}),
    "save it as .xlsx": lambda: b"\xd0\xcf\x11\xe0" + bytes(100),
    "pickle, which is never opened": lambda: pickle.dumps([1, 2], 4),
    "GPX with no track": lambda: "<gpx/>",
    "line 1, column 11: not JSON": lambda: '[{"id": 1,]',
    "not a list of records": lambda: {"a": 1},
    "a scenario file is needed": lambda: {"format": "tfmp-result", "version": 1},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal_names_the_file_and_the_cause(load, cause):
    with pytest.raises(InputError, match=f"^file: .*{cause}"):
        load(REFUSED[cause]())


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: archive(a=archive(b=content))])
def test_unpacking_stops_at_its_limit(load, monkeypatch, pack):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        load(pack(bytes(2**20 + 1)))


def test_an_external_entity_is_not_read(load, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    text = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]><kml>&x;</kml>'
    with pytest.raises(InputError, match="never expanded or fetched"):
        load(text)


def test_brackets_in_names_are_not_nesting(load):
    name = '\\"' + "[" * 100
    assert load([{"flight": name, "sector": "A", "minutes": 1}]).scenario.flights[0].id == name
