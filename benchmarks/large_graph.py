"""Generate a large synthetic graph with Zipf hubs, as Parquet tables for `kgneo load`.

At scale 1 it has about 8M nodes and 17M edges, and about 3M people were born somewhere in "Country 0".
People are shuffled, so neither ids nor hubs say anything about their values.
"""

from pathlib import Path

import click
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

COUNTRIES = 20
FIRST_COUNTRY_SHARE = 0.38
SECTORS = ["farming", "industry", "services", "trade"]


def ids(prefix: str, numbers: np.ndarray) -> pa.Array:
    return pc.binary_join_element_wise(prefix, pc.cast(pa.array(numbers), pa.string()), "")


def zipf(rng: np.random.Generator, choices: np.ndarray, size: int) -> np.ndarray:
    weights = 1 / np.arange(1, len(choices) + 1)
    return rng.choice(choices, size, p=weights / weights.sum())


def nodes(kind: str, count: int, **attributes: object) -> pa.Table:
    numbers = np.arange(count)
    names = ids(f"{kind} ", numbers)
    return pa.table(
        {"id": ids(kind.lower(), numbers), "type": pa.repeat(kind, count), "name": names, **attributes}
    )


def edges(tail: str, tails: np.ndarray, predicate: str, head: str, heads: np.ndarray) -> pa.Table:
    predicates = pa.repeat(predicate, len(tails))
    return pa.table({"subject": ids(tail, tails), "predicate": predicates, "object": ids(head, heads)})


def generate(folder: Path, scale: float = 1.0, seed: int = 0) -> list[Path]:
    rng = np.random.default_rng(seed)
    people, places, companies = (int(count * scale) for count in (7_900_000, 90_000, 50_000))
    regions = 20 * COUNTRIES

    def countries(size: int) -> np.ndarray:
        return np.where(rng.random(size) < FIRST_COUNTRY_SHARE, 0, rng.integers(1, COUNTRIES, size))

    def by_country(country_of: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """For each wanted country, one of its members, by Zipf's law."""
        chosen = np.empty(len(wanted), dtype=np.int64)
        for country in range(COUNTRIES):
            here = wanted == country
            chosen[here] = zipf(rng, np.flatnonzero(country_of == country), int(here.sum()))
        return chosen

    region_country = np.arange(regions) % COUNTRIES
    place_country, company_country, born_in = countries(places), countries(companies), countries(people)
    place_region = by_country(region_country, place_country)
    works_in = np.where(rng.random(people) < 0.6, born_in, countries(people))
    everyone, every_place, every_company = np.arange(people), np.arange(places), np.arange(companies)

    # A place names its region, its country or both; a person names a place, the country or both.
    place_form, person_form = rng.random(places), rng.random(people)
    in_region, in_country = place_form < 0.7, place_form > 0.3
    at_place, at_country = person_form < 0.98, person_form > 0.85
    tables = {
        "countries": nodes("Country", COUNTRIES),
        "regions": nodes("Region", regions),
        "places": nodes("Place", places),
        "companies": nodes("Company", companies),
        "people": nodes(
            "Person",
            people,
            income=np.round(rng.lognormal(10, 0.5, people) * np.where(at_country, 1.3, 1.0), 2),
            age=rng.integers(18, 90, people),
            sector=pa.array(SECTORS).take(rng.integers(0, len(SECTORS), people)),
        ),
        "edges": pa.concat_tables(
            [
                edges("region", np.arange(regions), "country", "country", region_country),
                edges("place", every_place[in_region], "isPartOf", "region", place_region[in_region]),
                edges("place", every_place[in_country], "country", "country", place_country[in_country]),
                edges("company", every_company, "headquarters", "country", company_country),
                edges(
                    "person",
                    everyone[at_place],
                    "birthPlace",
                    "place",
                    by_country(place_country, born_in)[at_place],
                ),
                edges("person", everyone[at_country], "birthPlace", "country", born_in[at_country]),
                edges("person", everyone, "employer", "company", by_country(company_country, works_in)),
            ]
        ),
    }
    return _written(tables, folder)


def generate_tree(folder: Path, size: int = 1_000_000) -> list[Path]:
    """A hierarchy of parts, in which each has ten parts of its own, from "Part 0" down."""
    parts = np.arange(1, size)
    tables = {
        "parts": nodes("Part", size),
        "edges": edges("part", parts, "partOf", "part", (parts - 1) // 10),
    }
    return _written(tables, folder)


def _written(tables: dict[str, pa.Table], folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        pq.write_table(table, folder / f"{name}.parquet")
    return [folder / f"{name}.parquet" for name in tables]


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--scale", default=1.0, help="1 is 8M nodes and 17M edges.")
def main(folder: Path, scale: float) -> None:
    for path in generate(folder, scale):
        click.echo(f"{path}: {pq.read_metadata(path).num_rows:,} rows")


if __name__ == "__main__":
    main()
