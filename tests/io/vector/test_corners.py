import pytest
import shapely

from layoutopt.errors import InputError
from tests.io.vector.support import CORNERS, DEGREES, FIELD, UTM, X, Y, fields, read, said, write


def rows(pattern, corners=CORNERS):
    return "\n".join(pattern.format(x=x, y=y, i=i, big=100 + 37 * i) for i, (x, y) in enumerate(corners, 1))


@pytest.mark.parametrize(
    "text",
    [
        rows("{x},{y}"),
        rows("{y} {x}"),
        rows("{x}\t{y}\t612.5"),
        rows("{x},00;{y},00"),
        rows("{i},{y},{x},612.5,iron pin"),
        rows("{big} {x}.00 {y}.00"),
        rows("P{i};{y};{x}"),
        "x,y\n" + rows("{x},{y}", [*CORNERS, CORNERS[0]]),
        "Survey 2024\n\nPoint,Northing (m),Easting (m),Z\n" + rows("{i},{y},{x},3"),
        "N°;E;N\n" + rows("{i};{x};{y}"),
        "P,N,E,Z,D\n" + rows("{i},{y},{x},1,pin"),
        "Nr;X;Y\n" + rows("{i};{y};{x}"),
        "id,POINT_X,POINT_Y\n" + rows("{i},{x},{y}"),
        "first,second\n" + rows("{x},{y}"),
        rows("{i}.0,{y},{x},612.5"),
        "point,x,y\n" + rows("{i},{x},{y}") + "\nTotal,5000600,44000400",
        "lat,lon,x,y\n" + rows("39.75,-3.0,{x},{y}"),
        FIELD.wkt,
        f'name;WKT\nPeña;"{FIELD.wkt}"',
    ],
)
def test_layouts_of_columns(tmp_path, text):
    (outline,) = read(write(tmp_path / "a.txt", text, "cp1252"), crs=UTM).outlines
    assert outline.equals(FIELD)


@pytest.mark.parametrize(
    "text",
    [
        "Latitude,Longitude\n" + rows("{y},{x}", DEGREES.exterior.coords),
        "x,y\n" + rows("{x},{y}", DEGREES.exterior.coords),
        """39°45'00"N 3°00'07.2"W\n39°45'00"N 3°00'00"W\n39°45'07.2"N 3°00'00"W\n39°45'07.2"N 3°00'07.2"W""",
        "W 3.002°,N 39.75°\nW 3°,N 39.75°\nW 3°,N 39.752°\nW 3.002°,N 39.752°",
        "39.75 N,3.002 W\n39.75 N,3.0 W\n39.752 N,3.0 W\n39.752 N,3.002 W",
        "Lat (N),Lon (W)\n39.75,3.002\n39.75,3.0\n39.752,3.0\n39.752,3.002",
        "lat,ns,lon,ew\n39.75,N,3.002,W\n39.75,N,3.0,W\n39.752,N,3.0,W\n39.752,N,3.002,W",
    ],
)
def test_degrees(tmp_path, text):
    assert read(write(tmp_path / "a.csv", text)).outlines[0].bounds == pytest.approx(DEGREES.bounds, abs=1e-9)


def test_an_order_that_cannot_be_told_is_asked_for(tmp_path):
    path = write(tmp_path / "a.csv", rows("{y},{x}", DEGREES.exterior.coords))  # Spain, or Kenya
    with pytest.raises(InputError, match=r"axis_order.*latitude 39\.751"):
        read(path)
    assert read(path, axis_order="yx").outlines[0].equals(DEGREES)
    arizona = shapely.box(-112, 33, -111.99, 33.01)
    assert read(write(path, rows("{y},{x}", arizona.exterior.coords))).outlines[0].equals(arizona)
    write(path, rows("{i},{y},{x},0,pin", [(4e5, 3e5), (400_100, 3e5), (4e5, 300_100)]))  # England, or Wales
    with pytest.raises(InputError, match="axis_order"):
        read(path, crs="27700")


def test_a_crs_in_the_title(tmp_path):
    assert read(write(tmp_path / "a.csv", "# EPSG:25830\nx,y\n" + rows("{x},{y}"))).crs.to_epsg() == 25830


@pytest.mark.parametrize(
    ("header", "pattern", "ids"),
    [
        ("Lot,x,y\n", "L{},{{x}},{{y}}", ["L0", "L1"]),
        ("", "{},{{x}},{{y}}", ["0", "1"]),
        ("", "{{x}},{{y}}", ["1", "2"]),
    ],
)
def test_several_parcels(tmp_path, header, pattern, ids):
    text = "\n".join(rows(pattern.format(i), field.exterior.coords) for i, field in enumerate(fields(2)))
    parcels = read(write(tmp_path / "a.csv", header + text), crs=UTM)
    assert parcels.ids == ids
    assert shapely.equals(parcels.outlines, fields(2)).all()


@pytest.mark.parametrize(("pattern", "ids"), [("{},0,{{x}},{{y}}", ["A", "B"]), (",{{i}},{{x}},{{y}}", ["1", "2"])])
def test_parcels_told_apart_by_any_column(tmp_path, pattern, ids):
    text = "\n".join(rows(pattern.format(n), f.exterior.coords[:4]) for n, f in zip("AB", fields(2), strict=True))
    parcels = read(write(tmp_path / "a.csv", "owner,point,x,y\n" + text), crs=UTM)
    assert parcels.ids == ids
    assert shapely.equals(parcels.outlines, fields(2)).all()


def test_a_guessed_code_page_is_reported(tmp_path):
    path = write(tmp_path / "a.csv", "name,x,y\n" + rows("Поле,{x},{y}"), "cp1251")
    assert "input.encoding" in said(read(path, crs=UTM))
    assert read(path, crs=UTM, encoding="cp1251").ids == ["Поле"]


def test_a_second_ring_inside_is_a_hole(tmp_path):
    hole = shapely.box(X + 10, Y + 10, X + 20, Y + 20).exterior.coords
    path = write(tmp_path / "a.csv", rows("{x},{y}", [*FIELD.exterior.coords, *hole]))
    assert shapely.area(read(path, crs=UTM).outlines).tolist() == [59_900]


def test_corners_out_of_order(tmp_path):
    assert "in order" in said(read(write(tmp_path / "a.csv", rows("{x},{y}", sorted(CORNERS))), crs=UTM))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{x},{y}", CORNERS[:2]), "2 corners"),
        ("x,y\n", "no corners"),
        (rows("{x},{y},612,1"), "header"),
        (rows("{x},{y}", [(X + i * 37 % 101, Y + i * i % 89) for i in range(40)]), "corners in order"),
        (rows("{x}"), "two columns"),
        (rows("{i},{x}"), "two columns"),
        (rows("{x}.5,{y}.5,1.5,2.5"), "header"),
        (rows("{x},{y}").replace("4400200", "44OO200", 1), "line 3"),
        (rows("{x},{y}").replace("4400000", "44OOOOO", 1), "line 1"),
        (rows("{x},{y}") + "\n5OOOOO,44OO1OO", "line 5"),
        ("line,bearing,distance\n1,N 45°30' E,100.5\n2,S 44°30' E,80.5\n3,S 45°30' W,100.5", "bearings"),
        (f'"{FIELD.wkt[:40]}"', "cut short"),
    ],
)
def test_faults(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path / "a.csv", text), crs=UTM)


def test_a_table_of_wkt(tmp_path):
    first, second = fields(2)
    text = f"id,shape,ha\na,,1\nb,SRID=25830;{first.wkt},6.5\nc,SRID=25830;{second.wkt},6"
    parcels = read(write(tmp_path / "a.csv", text))
    assert (parcels.ids, parcels.attributes["ha"].tolist()) == (["a", "b", "c"], [1, 6.5, 6])
    assert parcels.outlines[2].equals(second)
