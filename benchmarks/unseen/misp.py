"""The MISP galaxy, a merged catalogue of threat actors, malware, attack techniques, defences and sectors.

It is made by the MISP Project, CIRCL and contributors, and is licensed under CC0 1.0 or BSD 2-Clause. It
gathers the work of MITRE (ATT&CK, ATLAS, D3FEND), Tidal Cyber, SigmaHQ, Malpedia, DISARM, NIST, FIRST and
others. The copy read here ships in the pymispgalaxies package by Raphaël Vinot. The questions are
model-labelled.

An entry is a node with the type of its cluster, and each item of its `related` list is an edge. Deprecated
galaxies, links to missing entries and entries without links are left out. A node's id is its type and name,
and its UUID as well where those are not unique.
"""

import json
from collections import Counter
from zipfile import ZipFile

from benchmarks.unseen.common import Graph, Rule

PACKAGE = "pymispgalaxies==1.1.1"
FOLDER = "pymispgalaxies/data/misp-galaxy"

GROUP, MALWARE, TECHNIQUE = "mitre-intrusion-set", "mitre-malware", "mitre-attack-pattern"
DUMPING = f"{TECHNIQUE}:OS Credential Dumping - T1003"
# From a technique to itself, the broader one that it is a form of, or the one that replaced it.
UP = "revoked-by*/subtechnique-of*"

RULES = [
    # Using a form of a technique is using it. What only a group's software can do is arguable.
    Rule(
        "subclass", GROUP, "uses", [DUMPING, f"{TECHNIQUE}:Phishing - T1566"], f"uses/{UP}", f"uses/uses/{UP}"
    ),
    Rule(
        "subclass",
        MALWARE,
        "uses",
        [f"{TECHNIQUE}:Process Injection - T1055", f"{TECHNIQUE}:Application Layer Protocol - T1071"],
        f"uses/{UP}",
    ),
    Rule(
        "subclass",
        "ransomware",
        "uses",
        [f"{TECHNIQUE}:Impair Defenses - T1562"],
        f"uses/{UP}",
        f"similar/uses/{UP} ^similar/uses/{UP}",
    ),
    Rule(
        "subclass",
        "sigma-rules",
        "related-to",
        [DUMPING, f"{TECHNIQUE}:Scheduled Task/Job - T1053"],
        f"related-to/{UP}",
    ),
    # Tidal says that software is used by a group, and MITRE that a group uses software.
    Rule("inverse", "groups", "uses", ["software:Mimikatz", "software:Rclone"], "^used-by"),
    Rule("inverse", "mitre-tool", "used-by", [f"{GROUP}:APT29 - G0016"], "^uses"),
    Rule(
        "inverse",
        TECHNIQUE,
        "detected-by",
        ["mitre-data-component:Windows Registry Key Modification"],
        "^detects",
        "^subtechnique-of/^detects subtechnique-of/^detects revoked-by/^detects",
    ),
    # The threat actor APT28 and MITRE's group of that name are one.
    Rule("synonym", MALWARE, "used-by", ["threat-actor:APT28"], "^uses/similar", "similar/^uses/similar"),
    # A data source detects what its components do.
    Rule(
        "part",
        "mitre-data-source",
        "detects",
        [f"{TECHNIQUE}:Data Encrypted for Impact - T1486"],
        "includes/detects",
    ),
    # Finance and insurance, food manufacturing. The codes at every level below a sector are part of it.
    Rule("taxonomy", "naics", "part-of", ["naics:52", "naics:311"], "child-of*", "similar/child-of*"),
    # Using a technique, or another form of it, is not using this form.
    Rule(
        "control", GROUP, "uses", [f"{TECHNIQUE}:LSASS Memory - T1003.001"], "", "uses/uses uses/revoked-by"
    ),
    Rule("control", MALWARE, "uses", [f"{TECHNIQUE}:Screen Capture - T1113"], "", "uses/revoked-by"),
    Rule("control", GROUP, "uses", ["mitre-tool:PsExec - S0029"], "", "similar/uses"),
    # To detect or use a technique is not to mitigate it.
    Rule(
        "control",
        "mitre-course-of-action",
        "mitigates",
        [f"{TECHNIQUE}:Exploit Public-Facing Application - T1190"],
    ),
    Rule("control", "mitre-data-component", "detects", [f"{TECHNIQUE}:Inhibit System Recovery - T1490"]),
    Rule("control", TECHNIQUE, "subtechnique-of", [DUMPING], "", "revoked-by/subtechnique-of"),
    Rule("control", "country", "located-in", ["region:014 - Eastern Africa"]),
    Rule("control", "software", "used-by", ["groups:APT28"]),
]


def read(archive: ZipFile) -> Graph:
    entries: dict[str, tuple[str, str]] = {}
    links = []
    for file in sorted(archive.namelist()):
        if file.startswith(f"{FOLDER}/clusters/") and file.endswith(".json"):
            galaxy = json.loads(archive.read(file.replace("/clusters/", "/galaxies/")))
            if galaxy.get("namespace") == "deprecated":
                continue
            cluster = json.loads(archive.read(file))
            for entry in cluster["values"]:
                entries.setdefault(entry["uuid"], (cluster["type"], entry["value"]))
                links += [(entry["uuid"], to["type"], to["dest-uuid"]) for to in entry.get("related", [])]
    namesakes = Counter(entries.values())
    graph = Graph()

    def node(uuid: str) -> str:
        type_, name = entries[uuid]
        suffix = f":{uuid}" if namesakes[type_, name] > 1 else ""
        return graph.node(f"{type_}:{name}{suffix}", type_, name)

    for subject, predicate, object_ in links:
        if object_ in entries:
            graph.edge(node(subject), predicate, node(object_))
    return graph
