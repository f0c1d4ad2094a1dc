"""Which nodes a network has, and what is known of them."""

import numpy as np
import pytest

from hubbench.problem.errors import InputError

FLIGHTS = "origin,dest,passengers\nGRU,LIS,10\nLIS,JFK,20\n"
ANAC = (
    "Atualizado em: 2024-01-31\n"
    "ANO;AEROPORTO_DE_ORIGEM_SIGLA;AEROPORTO_DE_ORIGEM_NOME;AEROPORTO_DE_DESTINO_SIGLA;NATUREZA;"
    "GRUPO_DE_VOO;PASSAGEIROS_PAGOS;PASSAGEIROS_GRATIS;CARGA_PAGA_KG;DISTANCIA_VOADA_KM\n"
    "2020;SBGR;GUARULHOS;SBBR;DOMÉSTICA;REGULAR;1;9;500;9\n"
    "2020;SBGR;GUARULHOS;SBRF;DOMÉSTICA;NÃO REGULAR;2;9;0;9\n"
    "2020;SBGR;GUARULHOS;KMIA;INTERNACIONAL;REGULAR;4;9;0;9\n"
    "2020;SBGR;GUARULHOS;SBSV;DOMÉSTICA;IMPRODUTIVO;8;9;0;9\n"
    "2020;SBPA;PORTO ALEGRE;SBPA;DOMÉSTICA;REGULAR;16;9;0;9\n"
    "2020;SBGR;GUARULHOS;;DOMÉSTICA;REGULAR;;9;0;9\n"
    "2021;SBGR;GUARULHOS;SBBR;DOMÉSTICA;REGULAR;32;9;0;9\n"
)


@pytest.mark.parametrize(
    ("options", "total", "nodes"),
    [
        ({"year": 2020}, 1, ("SBBR", "SBGR")),
        ({"year": "all"}, 33, ("SBBR", "SBGR")),
        ({"year": 2020, "service": "charter"}, 2, ("SBGR", "SBRF")),
        ({"year": 2020, "scope": "international"}, 4, ("KMIA", "SBGR")),
        ({"year": 2020, "scope": "all", "service": "all"}, 7, ("KMIA", "SBBR", "SBGR", "SBRF")),
        ({"year": 2020, "flow_column": "carga_paga_kg"}, 500, ("SBBR", "SBGR")),
    ],
)
def test_anac_exports_offer_years_and_kinds_of_flight(options, total, nodes, read):
    network = read(ANAC, **options)
    assert (network.flow.sum(), network.nodes) == (total, nodes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "several years; set dataset.year to all or one of: 2020, 2021"),
        ({"year": 2019}, "no rows for 2019"),
        ({"year": 2021, "scope": "international"}, "has no international scheduled flights"),
    ],
)
def test_anac_choices_that_are_open_or_leave_nothing(options, message, read):
    with pytest.raises(InputError, match=message):
        read(ANAC, **options)


def test_airport_codes_need_no_second_file(read):
    network = read(FLIGHTS)
    assert (network.nodes, network.countries) == (("GRU", "JFK", "LIS"), ("BR", "US", "PT"))
    assert network.labels[2] == "Lisbon"
    assert network.distance[0, 2] == pytest.approx(7935, abs=5)


def test_two_codes_of_one_airport_are_one_node(read):
    network = read(FLIGHTS + "SBGR,lis,5\n")
    assert (network.nodes, network.flow[0, 2]) == (("GRU", "JFK", "LIS"), 15)


def test_an_unknown_code_is_named(read):
    with pytest.raises(InputError, match="no position for Q9Q9;"):
        read(FLIGHTS + "GRU,Q9Q9,1\n")


def test_distances_of_served_pairs_only_give_way_to_positions(read):
    network = read("ORIGIN,DEST,PASSENGERS,DISTANCE\nGRU,LIS,10,4931\nLIS,JFK,20,3366\n")
    assert network.distance[0, 2] == pytest.approx(7935, abs=5)
    assert "column of distances is not used" in " ".join(network.notes)


def test_a_table_of_capacities_adds_to_airport_codes(read):
    network = read(FLIGHTS, "iata,capacity\nLIS,300\nGRU,100\nJFK,\n")
    np.testing.assert_array_equal(network.columns["capacity"], [100, np.nan, 300])
    assert network.countries == ("BR", "US", "PT")


def test_node_table_gives_labels_countries_and_further_columns(read):
    nodes = "id;nome;país;lat;lon;capacidade;obs\n"
    nodes += "7;Um;NA;-22,500;17,100;1.500,5;x\n007;Dois;BR;1;2;;y\n"
    network = read("from,to,trips\n7,007,4\n", nodes)
    assert (network.nodes, network.labels) == (("7", "007"), ("Um", "Dois"))
    assert (network.countries, network.geometry) == (("NA", "BR"), "sphere")
    assert network.positions.tolist() == [[-22.5, 17.1], [1, 2]]
    assert list(network.columns) == ["capacidade"]
    np.testing.assert_array_equal(network.columns["capacidade"], [1500.5, np.nan])


def test_coordinates_inside_the_edge_list(read):
    header = "from,to,trips,from_lat,from_lon,to_lat,to_lon\n"
    network = read(header + "P,Q,4,0,179,0,-179\nQ,R,1,0,-179,5,5\n")
    assert network.positions.tolist() == [[0, 179], [0, -179], [5, 5]]
    assert network.distance[0, 1] == pytest.approx(222.39, abs=0.01)


def test_names_that_differ_in_case_stay_apart_where_a_file_parts_them(read):
    assert read("from,to,trips\na,A,1\n", "id,x,y\na,0,0\nA,1,1\n").nodes == ("a", "A")
    assert read("from,to,trips,km\na,A,1,5\n").nodes == ("A", "a")


@pytest.mark.parametrize(
    ("idle", "options", "size"),
    [(1, {}, 3), (1, {"drop_idle": True}, 2), (5, {}, 2), (5, {"drop_idle": False}, 7)],
)
def test_nodes_without_flows_are_kept_unless_they_are_most(idle, options, size, read):
    nodes = "id,x,y\nA,0,0\nB,1,1\n" + "".join(f"N{i},{i},9\n" for i in range(idle))
    assert len(read("from,to,trips\nA,B,1\n", nodes, **options)) == size


def test_a_bare_matrix_follows_the_numbers_of_a_shuffled_node_table(read):
    network = read("0 10 20\n30 0 40\n50 60 0\n", "id,x,y\n3,0,4\n1,0,0\n2,3,0\n")
    assert network.positions.tolist() == [[0, 0], [3, 0], [0, 4]]


def test_factors_and_name(read):
    network = read(FLIGHTS, collect=3, distribute=2)
    assert (network.name, network.collect, network.distribute) == ("flows", 3, 2)
