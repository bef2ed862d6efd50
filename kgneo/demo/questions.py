"""The paper's ten questions, a cycle and a flower, with answers taken from the world and not its graph."""

from collections import Counter
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from kgneo.demo.world import Thing, World

_GERMAN_CARS = "MATCH (x:Automobile)-[:assembly]->({name: 'Germany'})"
_HOME_PLAYERS = "MATCH (x:Player)-[:team]->(:Club)-[:ground]->(c {name: 'Spain'}), (x)-[:birthPlace]->(c)"


@dataclass(frozen=True)
class Planted:
    name: str
    english: str
    match: str
    """The question up to RETURN. Its target is x."""
    returned: str
    answers: frozenset[str]
    """The uri of each true answer."""
    rows: list[list[Any]]

    @property
    def text(self) -> str:
        return f"{self.match} RETURN {self.returned}"


def questions(world: World) -> list[Planted]:
    def those(kind: str, fact: str, name: str) -> list[Thing]:
        return [thing for thing in world.things[kind] if thing.that(fact, name)]

    def through(things: list[Thing], fact: str, country: str) -> list[Thing]:
        return [x for x in things if any(other.that("country", country) for other in x.truth[fact])]

    cars, clubs = those("Automobile", "country", "Germany"), world.things["Club"]
    spanish = those("Player", "country", "Spain")
    at_home = through(spanish, "team", "Spain")
    return [
        _count("Q1", "How many cars are produced in Germany?", _GERMAN_CARS, cars),
        _measure("Q2", "What is their average price?", _GERMAN_CARS, cars, "avg", "price"),
        _measure(
            "Q3",
            "What is the average price of those that do 25 to 30 miles a gallon?",
            f"{_GERMAN_CARS} WHERE 25 <= x.mpg <= 30",
            [car for car in cars if 25 <= car.values["mpg"] <= 30],
            "avg",
            "price",
        ),
        Planted(
            "Q4",
            "How many football clubs are there in each country?",
            "MATCH (x:Club)-[:ground]->(c:Country)",
            "c.name, count(x) ORDER BY c.name",
            frozenset(club.uri for club in clubs),
            sorted(map(list, Counter(club.truth["country"][0].name for club in clubs).items())),
        ),
        _count(
            "Q5",
            "How many languages are spoken in Nigeria?",
            "MATCH (x:Language)-[:spokenIn]->({name: 'Nigeria'})",
            those("Language", "country", "Nigeria"),
        ),
        _measure(
            "Q6",
            "What is the total box office of the films directed by Steven Spielberg?",
            "MATCH (x:Film)-[:director]->({name: 'Steven Spielberg'})",
            those("Film", "director", "Steven Spielberg"),
            "sum",
            "box_office",
        ),
        _count(
            "Q7",
            "How many museums are there in England?",
            "MATCH (x:Museum)-[:location]->({name: 'England'})",
            those("Museum", "country", "England"),
        ),
        _measure(
            "Q8",
            "What is the average population of China's cities?",
            "MATCH (x:City)-[:country]->({name: 'China'})",
            those("City", "country", "China"),
            "avg",
            "population",
        ),
        _count(
            "Q9",
            "How many players were born in Spain and played for Barcelona?",
            "MATCH (x:Player)-[:birthPlace]->({name: 'Spain'}), (x)-[:team]->({name: 'Barcelona'})",
            [player for player in spanish if player.that("team", "Barcelona")],
        ),
        _count(
            "Q10",
            "How many cars are designed by German designers?",
            "MATCH (x:Automobile)-[:designer]->(:Person)-[:nationality]->({name: 'Germany'})",
            through(world.things["Automobile"], "designer", "Germany"),
        ),
        _count("cycle", "How many players born in Spain played for a club there?", _HOME_PLAYERS, at_home),
        _count(
            "flower",
            "How many of those have a German sponsor?",
            f"{_HOME_PLAYERS}, (x)-[:sponsor]->(:Company)-[:country]->({{name: 'Germany'}})",
            through(at_home, "sponsor", "Germany"),
        ),
    ]


def _count(name: str, english: str, match: str, answers: list[Thing]) -> Planted:
    return Planted(name, english, match, "count(x)", frozenset(x.uri for x in answers), [[len(answers)]])


def _measure(name: str, english: str, match: str, answers: list[Thing], function: str, key: str) -> Planted:
    values = [x.values[key] for x in answers if key in x.values]
    value = sum(values) if function == "sum" else fmean(values) if values else None
    return Planted(name, english, match, f"{function}(x.{key})", frozenset(x.uri for x in answers), [[value]])
