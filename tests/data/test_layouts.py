"""Small files in the many forms that people save, nearly all holding the same network."""

import numpy as np
import pytest

FLOW = [[0, 10, 20], [30, 0, 40], [50, 60, 0]]
DISTANCE = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
NODES = "id,x,y\nA,0,0\nB,3,0\nC,0,4\n"
NUMBERED = "id,x,y\n1,0,0\n2,3,0\n3,0,4\n"
ROWS = "A,B,10\nA,C,20\nB,A,30\nB,C,40\nC,A,50\nC,B,60\n"
EDGES = "origin,destination,flow\n" + ROWS
MATRIX = ",A,B,C\nA,0,10,20\nB,30,0,40\nC,50,60,0\n"
BARE = "0 10 20\n30 0 40\n50 60 0\n"


def each_row(template, rows=ROWS):
    lines = enumerate(rows.splitlines())
    return "".join(template.format(*line.split(","), i=i) + "\n" for i, line in lines)


def assert_is_the_network(network):
    np.testing.assert_array_equal(network.flow, FLOW)
    np.testing.assert_array_equal(network.distance, DISTANCE)


@pytest.mark.parametrize(
    "flows",
    [
        ROWS,
        "Trips, by city\nExported,2021-05-01\n\n" + EDGES,
        "sep=;\n" + EDGES.replace(",", ";"),
        "# from to trips\n" + ROWS.replace(",", "   "),
        "von,nach,Anzahl\n" + ROWS,
        "eins,zwei,drei\n" + ROWS,
        "from,to,2021\n" + ROWS,
        "Nº de viagens;Cidade de Destino;Cidade de Origem\n" + each_row("{2};{1};{0}"),
        ",from,to,count\n" + each_row("{i},{},{},{}"),
        "origin_name,origin_id,dest_name,dest_id,mode,pax\n" + each_row("x,{},y,{},bus,{}"),
        "from,to,trips,\n" + each_row("{},{},{},"),
        ",,,\n,from,to,trips\n" + each_row(",{},{},{}"),
        EDGES + "Total,,210\n\nSource: a survey, 2021\n",
        EDGES.replace("B,A,30\n", "A Total,,30\n# the rest\nB,A,30\n") + "Grand Total,,210\n",
        EDGES.replace("C,A,50\n", "C,A,20\norigin,destination,flow\nC,A,30\n"),
        EDGES.replace("B,C,40", " b , C\u00a0, 4e1 "),
        EDGES + "A,A,\n\x1a",
        MATRIX,
        "origin,C,A,B\nB,40,30,-\nA,20,x,10\nC,NA,50,60\n",
        "A B C\nA 0 10 20\nB 30 0 40\nC 50 60 0\n",
        '"A"\t"B"\t"C"\n"A"\t0\t10\t20\n"B"\t30\t0\t40\n"C"\t50\t60\t0\n',
        "A,B,C\n" + BARE.replace(" ", ","),
        "A,0,10,20\nB,30,0,40\nC,50,60,0\n",
        ",A,B,C\n0,0,10,20\n1,30,0,40\n2,50,60,0\n",
        ",0,1,2\nA,0,10,20\nB,30,0,40\nC,50,60,0\n",
        MATRIX.replace("\n", ",\n"),
        "Sum of trips,Column Labels,,,\nRow Labels,A,B,C,All\n"
        "A,,10,20,30\nB,30,,40,70\nC,50,60,,110\nAll,80,70,60,210\n",
        ",Total,A,B,C\nTotal,210,80,70,60\nA,30,0,10,20\nB,70,30,0,40\nC,110,50,60,0\n",
        "id,name,A,B,C\nA,Alfa,0,10,20\nB,Beta,30,0,40\nC,Gama,50,60,0\n",
        ",A,B,C,Remarks\nA,0,10,20,checked\nB,30,0,40,\nC,50,60,0,new\n",
        BARE,
        "3\n" + BARE,
        "0,0 10,0 20,0\n30,0 0,0 40,0\n50,0 60,0 0,0\n",
        ",10,20\n30,,40\n50,60,\n",
        EDGES + ",,210\n",
    ],
)
def test_flows_between_named_nodes(flows, read):
    network = read(flows, NODES)
    assert_is_the_network(network)
    assert network.nodes == ("A", "B", "C")


@pytest.mark.parametrize(
    "flows",
    [
        ROWS.translate(str.maketrans("ABC", "123")),
        "o,d,w\n" + each_row("{}.0,{}.0,{}", ROWS.translate(str.maketrans("ABC", "123"))),
        MATRIX.translate(str.maketrans("ABC", "123")),
        "zone" + MATRIX.translate(str.maketrans("ABC", "123")),
        "1 2 3\n1 0 10 20\n2 30 0 40\n3 50 60 0\n",
        "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 210.0\n<END OF METADATA>\n\n~ a comment\n"
        "Origin\t1\n 2 : 10.0; 3 : 20;\nOrigin 2\n1:30;\n3:40;\nOrigin 3\n 1 : 50; 2 : 60\n",
    ],
)
def test_flows_between_numbered_nodes(flows, read):
    assert_is_the_network(read(flows, NUMBERED))


@pytest.mark.parametrize(
    "flows",
    [
        "3\n" + BARE + "\n0 3 4\n3 0 5\n4 5 0\n",
        BARE + "0 3 4\n3 0 5\n4 5 0\n",
        "3\nDistances\n0 3 4\n3 0 5\n4 5 0\nFlows\n" + BARE,
        "3\n0 0\n3000 0\n0 4000\n" + BARE,
        "3\n1 1 0 0\n1 2 10 3\n1 3 20 4\n2 1 30 3\n2 3 40 5\n3 1 50 4\n3 2 60 5\n",
        "i,j,cij,wij\n1,2,3,10\n1,3,4,20\n2,1,3,30\n2,3,5,40\n3,1,4,50\n3,2,5,60\n",
    ],
)
def test_one_file_with_flows_and_distances(flows, read):
    assert_is_the_network(read(flows))


@pytest.mark.parametrize(
    "distances",
    [
        ",C,B,A\nA,4,3,0\nC,0,5,4\nB,5,0,3\n",
        ",a,b,c\na,,3,4\nb,,,5\nc,,,\n",
        ",A,B,C\nA,0,0,0\nB,3,0,0\nC,4,5,0\n",
        ",A,B,C,D\nA,9,3,4,1\nB,3,9,5,1\nC,4,5,9,1\nD,1,1,1,9\n",
        "A,B,3\nC,A,4\nB,C,5\n",
        "from,to,minutes,km\nA,B,9,3\nC,A,9,4\nB,C,9,5\n",
        "0 3 4\n3 0 5\n4 5 0\n",
        ",3,4\n3,,5\n4,5,\n",
    ],
)
def test_distances(distances, read):
    assert_is_the_network(read(MATRIX, distances=distances))


@pytest.mark.parametrize(
    "nodes",
    [
        "Depots\n\nY;X;Código\n4;0;C\n0;0;A\n0,0;3,0;B\n",
        ",name,coord_x,coord_y\n0,A,0,0\n1,B,3,0\n2,C,0,4\n2,C,0,4\n",
        "id,city,x,y\n1,A,0,0\n2,B,3,0\n3,C,0,4\n4,D,9,9\n",
        "node  x  y\nA     0  0\nB     3  0\nC     0  4\n",
    ],
)
def test_node_tables(nodes, read):
    assert_is_the_network(read(MATRIX, nodes))


@pytest.mark.parametrize(
    ("flows", "options"),
    [
        ("0 10 20 30\n30 0 40 70\n50 60 0 110\n80 70 60 210\n", {"layout": "matrix"}),
        ("from,to,2020,2021\n" + each_row("{},{},1,{}"), {"flow_column": 2021}),
        ("a,b,2021\n" + ROWS, {"flow_column": 2021}),
        (
            each_row("{2},x,{1},{0}"),
            {"origin_column": 4, "destination_column": 3, "flow_column": 1},
        ),
        (
            "n,B1,A1\n" + each_row("{2},{1},{0}"),
            {"origin_column": "a1", "destination_column": "b1"},
        ),
        ("from,to,year,trips\nA,B,2020,9\n" + each_row("{},{},2021,{}"), {"year": 2021}),
        (
            "from,to\n"
            + "".join(row[:3] + "\n" for row in ROWS.split() for _ in range(int(row[4:]))),
            {"count_rows": True},
        ),
        ("0,1,2,3\n1,0,10,20\n2,30,0,40\n3,50,60,0\n", {"layout": "labelled_matrix"}),
    ],
)
def test_keys_settle_what_the_file_leaves_open(flows, options, read):
    assert_is_the_network(read(flows, NODES if "A" in flows else NUMBERED, **options))


def test_links_give_shortest_paths_through_junctions(read):
    links = "from,to,km\nA,B,3\nA,J,1\nJ,C,3\nC,B,5\nC,B,8\n"
    assert_is_the_network(read(EDGES, distances=links, distances_layout="links"))


def test_tntp_roads_do_not_pass_through_zones(read):
    links = [(1, 2, 1), (2, 3, 1), (1, 4, 2), (4, 3, 5), (2, 1, 1), (3, 2, 1), (3, 1, 9)]
    roads = "<NUMBER OF ZONES> 3\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 7\n<END OF METADATA>\n"
    roads += "".join(f"\t{i}\t{j}\t900\t{length}\t{2 * length}\t;\n" for i, j, length in links)
    assert read(BARE, distances=roads).distance.tolist() == [[0, 1, 7], [1, 0, 1], [9, 1, 0]]
    assert read(BARE, distances=roads, distance_column="free_flow_time").distance[0, 2] == 14


def test_tntp_zones_may_have_any_numbers(read):
    trips = "<NUMBER OF ZONES> 2\nOrigin 900\n75 : 4;\n"
    roads = "<NUMBER OF ZONES> 2\n<NUMBER OF LINKS> 2\n900 1 0 2 ;\n1 75 0 3 ;\n"
    network = read(trips, distances=roads)
    assert (network.nodes, network.flow[1, 0], network.distance[1, 0]) == (("75", "900"), 4, 5)


def test_wrapped_rows_of_a_counted_matrix(read):
    flow = np.arange(49).reshape(7, 7)
    lines = [" ".join(map(str, part)) for row in flow for part in (row[:5], row[5:])]
    points = [f"{i} {i}" for i in range(7)]
    np.testing.assert_array_equal(read("\n".join(["7", *points, *lines])).flow, flow)


@pytest.mark.parametrize(
    ("cells", "separator", "options", "values"),
    [
        (["1.234,5", "2.000"], ";", {}, [1234.5, 2000]),
        (["1,234.5", "2,000"], ";", {}, [1234.5, 2000]),
        (["1 234", "2'000"], ";", {}, [1234, 2000]),
        (["1.234", "0.5"], ";", {}, [1.234, 0.5]),
        (["1.234", "1.000.000"], ";", {}, [1234, 10**6]),
        (["1.234", "567"], ";", {"decimal": "comma"}, [1234, 567]),
        (["1.234", "567"], ";", {"decimal": "point"}, [1.234, 567]),
        (['"1,234"', "567"], ",", {}, [1234, 567]),
        (["1.234", "5.678"], ",", {}, [1.234, 5.678]),
    ],
)
def test_decimal_and_thousands_marks(cells, separator, options, values, read):
    rows = [["from", "to", "trips"], ["A", "B", cells[0]], ["B", "C", cells[1]]]
    flow = read("\n".join(map(separator.join, rows)), NODES, **options).flow
    assert [flow[0, 1], flow[1, 2]] == values


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Maceió", "São Paulo")),
        ("mac-roman", ("Maceió", "São Paulo")),
        ("cp850", ("Maceió", "São Paulo")),
        ("utf-32", ("Maceió", "São Paulo")),
        ("utf-16-be", ("Maceió", "São Paulo")),
        ("cp1251", ("Москва и область", "Нижний Новгород")),
    ],
)
def test_encodings(encoding, names, read):
    first, second = names
    flows = f"from,to,trips,km\n{first},{second},5,9\n{second},{first},6,9\n"
    assert read(flows.encode(encoding)).nodes == names


def test_a_code_page_can_be_named(read):
    flows = "from,to,trips,km\nKraków,Łódź,5,9\n".encode("cp1250")
    assert read(flows, encoding="cp1250").nodes == ("Kraków", "Łódź")


def test_states_that_are_words_for_origin_and_destination_stay_nodes(read):
    states = str.maketrans({"A": "DE", "B": "TO", "C": "O"})
    for flows in ("origem" + MATRIX, "C,B,60\n" + ROWS.removesuffix("C,B,60\n")):
        assert_is_the_network(read(flows.translate(states), NODES.translate(states)))


@pytest.mark.parametrize(
    ("flows", "note"),
    [
        (EDGES + "A,B,0\n", "summed repeated pairs: 7 rows make 6 pairs"),
        (EDGES + "Total,,999\n", "although the other rows add up to 210"),
        ("Survey\n" + EDGES, "left out row 1 as a title: 'Survey'"),
        (EDGES, "origin 'origin', destination 'destination', flow 'flow'"),
        (EDGES.replace("C,B", "c,B"), "read 'c' as 'C'"),
        (MATRIX.replace("10", ""), "1 empty cells are read as no flow"),
        (MATRIX + "Total,80,70,60\n", "left out the row 'Total' as totals"),
        (",A,B,C\nA,0,1,2\nB,0,0,3\nC,0,0,0\n", "used as given, not mirrored"),
        (BARE, "has no labels; its nodes are those of"),
    ],
)
def test_the_user_is_told(flows, note, read):
    assert note in " ".join(read(flows, NODES).notes)
