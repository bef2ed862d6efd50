"""Make up a world, and record it as untidily as merged sources do.

Each fact is stated in at least one of several ways: by a coarser or finer place, by a synonym, or from
the other end. Beside it stand look-alikes that only correlate with it, such as a maker's home country.
A few real names make the questions readable. Every edge and number is made up.
"""

import math
import random
from collections import defaultdict
from collections.abc import Sequence

from kgneo.demo.world import Thing, World

# A country's share of everything, and its best-known cities.
_COUNTRIES = {
    "Germany": (24, "Wolfsburg", "München", "Köln"),
    "Spain": (14, "Madrid", "Málaga", "Sevilla"),
    "China": (13, "Shanghai", "Wuhan", "Chengdu"),
    "England": (11, "London", "Oxford", "Leeds"),
    "United States": (10, "Detroit", "Chicago", "Austin"),
    "Japan": (8, "Nagoya", "Yokohama", "Kyoto"),
    "Nigeria": (6, "Lagos", "Kano", "Ibadan"),
    "Italy": (5, "Torino", "Modena", "Napoli"),
    "France": (4, "Lyon", "Orléans", "Lille"),
    "Brazil": (3, "São Paulo", "Curitiba", "Recife"),
    "Sweden": (2, "Göteborg", "Malmö", "Umeå"),
}
_SYLLABLES = [consonant + vowel for consonant in "bdfgklmnprstvz" for vowel in "aeiou"]
# How finely a source names a place, and how often.
_LEVELS = {
    ("country",): 33,
    ("city",): 27,
    ("city", "country"): 25,
    ("region",): 5,
    ("region", "country"): 5,
    ("city", "region", "country"): 5,
}


def generate(cars: int = 10_000, seed: int = 0) -> World:
    """The same arguments give the same world. It has about 2 entities and 7 edges for each car."""
    maker = _Maker(cars, random.Random(seed))
    for part in (maker.places, maker.companies, maker.cars, maker.football, maker.films, maker.culture):
        part()
    return maker.world


class _Maker:
    def __init__(self, size: int, chance: random.Random) -> None:
        self.world = World()
        self._size = size
        self._chance = chance
        self._names: set[str] = set()
        self._local: dict[tuple[str, Thing], list[Thing]] = defaultdict(list)

    def places(self) -> None:
        say = self.world.say
        for name, (share, *known) in _COUNTRIES.items():
            country = self.world.add("Country", name)
            regions = [self.world.add("Region", f"{self._word()} Province") for _ in range(2 + share // 3)]
            for region in regions:
                say(region, "country", country)
            for city_name in [*known, *(self._word() for _ in range(self._size * share // 1500))]:
                city = self._add("City", city_name, country, population=self._skewed(60_000, 1.0))
                city.truth["region"].append(region := self._chance.choice(regions))
                if inside := self._often(0.8):
                    say(city, "isPartOf", region)
                if not inside or self._often(0.7):
                    say(city, "country", country)
        for city in self.world.things["City"]:
            if self._often(0.3):
                say(city, "twinTown", self._any("City"))

    def companies(self) -> None:
        for country in self._countries(100):
            company = self._add("Company", f"{self._word()} Motors", country)
            self.world.say(company, "country", country)

    def cars(self) -> None:
        say, cars = self.world.say, self.world.things["Automobile"]
        for number, country in enumerate(self._countries(25), 1):
            designer = self._add("Person", f"Designer {number}", country)
            self._state(designer, country, "nationality", "citizenship", 0.25)
            self._locate(designer, "birthPlace", self._near("City", country, 0.7))
        for number in range(1, self._size + 1):
            maker = self._any("Company")
            home = maker.truth["country"][0]
            plants = [self._near("City", home, 0.5), *[self._any("City") for _ in range(self._often(0.04))]]
            price = self._skewed(38_000 if plants[0].that("country", "Germany") else 27_000, 0.5)
            values = {"price": price} if self._often(0.95) else {}
            mpg = round(self._chance.gauss(30 - 6 * math.log(price / 30_000), 4), 1)
            car = self.world.add("Automobile", f"{maker.name.split()[0]} {number}", mpg=mpg, **values)
            self._build(car, plants)
            say(car, "manufacturer", maker)
            for _ in range(self._chance.randrange(3)):
                say(car, "soldIn", home if self._often(0.4) else self._country())
            if self._often(0.6):
                car.truth["designer"].append(designer := self._near("Person", home, 0.6))
                self._state(car, designer, "designer", "^designed", 0.2)
            if self._often(0.15):
                say(car, "successor", self._chance.choice(cars))

    def football(self) -> None:
        for country in self._countries(60):
            first = country.name == "Spain" and not self._local["Club", country]
            club = self._add("Club", "Barcelona" if first else f"{self._word()} FC", country)
            self._locate(club, "ground", self._near("City", country, 1))
            self.world.say(club, "sponsor", self._near("Company", country, 0.5))
        for number in range(1, self._size // 2 + 1):
            country = self._country()
            player = self._add("Player", f"Player {number}", country, age=self._chance.randint(17, 38))
            self._locate(player, "birthPlace", self._near("City", country, 1))
            for _ in range(self._chance.randint(1, 3)):
                player.truth["team"].append(club := self._near("Club", country, 0.45))
                self._state(player, club, "team", "^squadMember", 0.25)
            if self._often(0.4):
                player.truth["sponsor"].append(sponsor := self._any("Company"))
                self.world.say(player, "sponsor", sponsor)

    def films(self) -> None:
        names = ["Steven Spielberg", *(f"Director {number}" for number in range(2, 10 + self._size // 100))]
        directors = [self.world.add("Person", name) for name in names]
        for _ in range(self._size // 8):
            film = self.world.add("Film", f"The {self._word()}", box_office=self._skewed(30_000_000, 1.0))
            film.truth["director"].append(director := self._favourite(directors))
            self._state(film, director, "director", "^directed", 0.3)
            self.world.say(film, "producer", director if self._often(0.3) else self._favourite(directors))

    def culture(self) -> None:
        for country in self._countries(12):
            museum = self._add(
                "Museum", f"{self._word()} Museum", country, visitors=self._skewed(40_000, 1.0)
            )
            self._locate(museum, "location", self._near("City", country, 1))
        nigeria = next(country for country in self.world.things["Country"] if country.name == "Nigeria")
        for _ in range(self._size // 25):
            country = nigeria if self._often(0.5) else self._country()
            language = self._add("Language", f"{self._word()}n", country, speakers=self._skewed(20_000, 1.5))
            self._locate(language, "spokenIn", self._near("City", country, 1))
            if self._often(0.5):
                self.world.say(language, "relatedTo", self._near("Language", country, 0.6))

    def _build(self, car: Thing, plants: list[Thing]) -> None:
        """One source says `assembly`, a second `madeIn`, and a third lists each country's products."""
        countries = [plant.truth["country"][0] for plant in plants]
        car.truth["country"] += countries
        others = [word for word, share in (("madeIn", 0.2), ("^product", 0.1)) if self._often(share)]
        for word in others:
            for country in countries:
                self.world.say(car, word, country)
        if not others or self._often(0.4):
            self._locate(car, "assembly", *plants)

    def _locate(self, thing: Thing, predicate: str, *cities: Thing) -> None:
        (levels,) = self._chance.choices(list(_LEVELS), list(_LEVELS.values()))
        for city in cities:
            for level in levels:
                self.world.say(thing, predicate, city if level == "city" else city.truth[level][0])

    def _state(self, thing: Thing, other: Thing, usual: str, synonym: str, share: float) -> None:
        """A second source covers a share of the facts. The first covers the rest, and some of the same."""
        if second := self._often(share):
            self.world.say(thing, synonym, other)
        if not second or self._often(0.4):
            self.world.say(thing, usual, other)

    def _add(self, kind: str, name: str, country: Thing, **values: float) -> Thing:
        thing = self.world.add(kind, name, **values)
        thing.truth["country"].append(country)
        self._local[kind, country].append(thing)
        return thing

    def _country(self) -> Thing:
        shares = [share for share, *_ in _COUNTRIES.values()]
        return self._chance.choices(self.world.things["Country"], shares)[0]

    def _countries(self, cars_for_one: int) -> list[Thing]:
        """Where things of one kind are. Every country has at least one."""
        return [*self.world.things["Country"], *(self._country() for _ in range(self._size // cars_for_one))]

    def _near(self, kind: str, country: Thing, share: float) -> Thing:
        """Something of the country for this share of the time, else of any country."""
        local = self._local[kind, country if self._often(share) else self._country()]
        return self._favourite(local or self._local[kind, country])

    def _any(self, kind: str) -> Thing:
        return self._favourite(self._local[kind, self._country()])

    def _favourite(self, things: Sequence[Thing]) -> Thing:
        """The first few are picked far more often, and become hubs."""
        return things[int(len(things) * self._chance.random() ** 2)]

    def _often(self, share: float) -> bool:
        return self._chance.random() < share

    def _skewed(self, median: float, sigma: float) -> int:
        return round(self._chance.lognormvariate(math.log(median), sigma))

    def _word(self) -> str:
        word = "".join(self._chance.choices(_SYLLABLES, k=3)).capitalize()
        while word in self._names:
            word += self._chance.choice(_SYLLABLES)
        self._names.add(word)
        return word
