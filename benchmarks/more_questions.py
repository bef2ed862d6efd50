"""More model-labelled DBpedia questions, on other types and predicates.

A label is a judgement on patterns: an answer has one of the `first` steps to the anchor or, for a
question about a place, to something up to two containment steps inside it. The rule was designed with
all of them in view.
"""

from benchmarks.labels import Labelled
from kgneo.store.database import Database
from kgneo.store.statements import Cypher, any_of, quote

IN = "country isPartOf state location locatedInArea county city province region district archipelago"
NEAR = "nearestCity locationCountry locationCity sourceCountry ^capital ^largestCity ^countySeat ^majorIsland"
BESIDE = (
    "nearestCity locationCountry locationCity headquarter campus affiliation mountainRange "
    "parentMountainPeak localAuthority unitaryAuthority riverMouth inflow outflow ^capital ^largestCity "
    "sourceCountry schoolBoard"
)

# type predicate anchor: first steps (IN for any containment, > for a place) | arguable first steps
FURTHER = """
School country Australia: IN >
School city Chicago: city location > | IN
Airport location Canada: IN >
Mountain locatedInArea Switzerland: IN >
Mountain locatedInArea California: IN >
Hospital state California: IN >
Station country Japan: IN >
ProtectedArea location United_States: IN >
Island country Greece: IN >
PowerStation country China: IN >
Hotel location United_States: IN >
RecordLabel country United_Kingdom: IN >
Book country France: country >
MilitaryPerson deathPlace France: deathPlace >
MilitaryPerson birthPlace Ohio: birthPlace >
IceHockeyPlayer birthPlace Canada: birthPlace >
GridironFootballPlayer birthPlace Texas: birthPlace >
Architect birthPlace England: birthPlace >
Saint deathPlace Italy: deathPlace >
Wrestler residence United_States: residence >
Airline headquarter Russia: headquarter >
Newspaper headquarter United_States: headquarter >
SoccerClub ground Spain: ground >
MilitaryConflict place Italy: place >
RadioStation broadcastArea Canada: broadcastArea > | city
MilitaryUnit garrison Germany: garrison >
EthnicGroup populationPlace India: populationPlace > | ^ethnicGroup
Weapon origin Soviet_Union: origin >
Ship homeport United_States: homeport >
Scientist nationality Germany: nationality citizenship
Scientist almaMater Harvard_University: almaMater
Book author Stephen_King: author
Book publisher Penguin_Books: publisher
Band genre Punk_rock: genre
Band recordLabel Columbia_Records: recordLabel
Automobile manufacturer Toyota: manufacturer
VideoGame publisher Sega: publisher
Ship builder Harland_and_Wolff: builder
GridironFootballPlayer team Chicago_Bears: team formerTeam debutTeam | draftTeam
IceHockeyPlayer team Boston_Bruins: team formerTeam | draftTeam
Station owner Amtrak: owner owningOrganisation
Stream riverMouth Danube: riverMouth ^leftTributary ^rightTributary
TelevisionEpisode series The_Simpsons: series
HistoricBuilding location Italy: IN >
Restaurant country United_States: IN >
Hospital country Canada: IN >
Station location Germany: IN >
School location California: IN >
Airport city Japan: IN >
Race location France: IN >
Legislature location Australia: IN >
Island location Canada: IN >
Mountain locatedInArea Norway: IN >
GolfPlayer birthPlace United_States: birthPlace >
FigureSkater birthPlace Russia: birthPlace >
Monarch deathPlace China: deathPlace >
CollegeCoach deathPlace Florida: deathPlace >
Wrestler billed Canada: billed >
MilitaryPerson restingPlace United_States: restingPlace placeOfBurial >
PoliticalParty headquarter India: headquarter >
Saint majorShrine France: majorShrine >
Song recordedIn United_States: recordedIn >
Play premierePlace United_States: premierePlace >
Stream mouthPlace Germany: mouthPlace mouthMountain > | riverMouth
RouteOfTransportation routeStart Texas: routeStart >
Aircraft manufacturer Boeing: manufacturer
Locomotive builder Baldwin_Locomotive_Works: builder
Planet discoverer Karl_Wilhelm_Reinmuth: discoverer
Song writer Bob_Dylan: writer | composer lyrics
FictionalCharacter creator Stan_Lee: creator
RadioStation owner Cumulus_Media: owner owningOrganisation owningCompany
MilitaryUnit militaryBranch Royal_Air_Force: militaryBranch | commandStructure
PoliticalParty ideology Social_democracy: ideology
Scientist influencedBy Charles_Darwin: influencedBy ^influenced
"""


def labelled(database: Database, table: str) -> list[Labelled]:
    """Work out each question's answers with plain Cypher."""
    questions = []
    for line in table.strip().splitlines():
        question, _, judgement = line.partition(": ")
        type_, predicate, name = question.split()
        anchor = f"http://dbpedia.org/resource/{name}"
        first, _, arguable = judgement.replace(">", "").partition("|")
        arguable += f" {BESIDE}" * ("IN" in first)
        inside, near = (IN, f"{IN} {NEAR}") if ">" in judgement else ("", "")
        answers = _reached(database, anchor, inside, first, type_)
        doubtful = _reached(database, anchor, near, f"{first} {arguable}", type_) - answers
        literal = _reached(database, anchor, "", predicate, type_)
        questions.append(Labelled(type_, predicate, anchor, answers, doubtful, len(literal), cypher=""))
    return questions


def _reached(database: Database, anchor: str, inside: str, first: str, type_: str) -> frozenset[str]:
    places = frozenset([anchor])
    for _ in range(2):
        places |= _before(database, places, inside, "Resource")
    return _before(database, places, first, type_) - {anchor}


def _before(database: Database, nodes: frozenset[str], steps: str, type_: str) -> frozenset[str]:
    """The entities of a type from which one of the steps leads to one of the nodes."""
    names, found = steps.replace("IN", IN).split(), set()
    along, against = [n for n in names if n[0] != "^"], [n[1:] for n in names if n[0] == "^"]
    for edge, wanted in ((f"<-[{any_of(along)}]-", along), (f"-[{any_of(against)}]->", against)):
        if wanted:
            text = (
                "UNWIND $nodes AS uri MATCH (m:Resource {uri: uri}) "
                f"MATCH (m){edge}(x:{quote(type_)}) RETURN collect(DISTINCT x.uri)"
            )
            found.update(database.read(Cypher(text), nodes=list(nodes))[0][0])
    return frozenset(found)
