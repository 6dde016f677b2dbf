"""What a survey has found so far, and its reading of lists."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fuzzytp.errors import Findings, InputError
from fuzzytp.network import Network
from fuzzytp.tables.files import TableFiles
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.survey.lists import FoundList, Reading
from fuzzytp.tables.survey.margins import Margin, margins_beside
from fuzzytp.tables.survey.refusals import Refusals
from fuzzytp.tables.survey.regions import Region
from fuzzytp.tables.survey.roles import Roles, name_key
from fuzzytp.tables.survey.routes import RouteTable
from fuzzytp.tables.words import ENDS

PLACE_KINDS = (*ENDS, "hub")


@dataclass(frozen=True)
class PlaceTerm:
    """A column of costs by place."""

    term: str
    region: Region
    file: TableFile
    label: str
    places: frozenset[str]
    """Those for which it has a number, by `name_key`."""


@dataclass
class Survey:
    extras: Mapping[str, Mapping[str, bool]]
    """By kind of node, the keys that a column may give."""
    files: TableFiles = field(default_factory=TableFiles)
    regions: list[Region] = field(default_factory=list)
    unread_sheets: list[TableFile] = field(default_factory=list)
    margins: list[Margin] = field(default_factory=list)
    items: tuple[str, ...] = ()
    lists: dict[str, list[FoundList]] = field(default_factory=dict)
    """By kind of node, the lists that are joined to give it."""
    network: Network | None = None
    """That of the chosen lists, for which the routes are read."""
    routes: list[RouteTable] = field(default_factory=list)
    terms: list[PlaceTerm] = field(default_factory=list)
    distance_unit: str | None = None
    """If there are no costs but every place has coordinates, the unit of their distances."""
    refusals: Refusals = field(default_factory=Refusals)
    _readings: dict[tuple[str, str, bool], Reading | None] = field(default_factory=dict)

    def names(self, kind: str) -> tuple[str, ...]:
        lists = (
            nodes for nodes in self.lists.get(kind, ()) if not (nodes.file and nodes.file.others)
        )
        return tuple({name_key(n): n for nodes in lists for n in nodes.names}.values())

    def read(self, kind: str, file: TableFile) -> Reading | None:
        """Read a list, once. Return None if it has faults."""
        key = kind, file.reference(), file.is_part
        if key not in self._readings:
            self._readings[key] = self._read(kind, file)
        return self._readings[key]

    def _read(self, kind: str, file: TableFile) -> Reading | None:
        """Read a list afresh. If it has faults, note the first and return None."""
        items, extras = self.items if kind in ENDS else (), self.extras[kind]
        findings, prefix = Findings(), kind[0].upper()
        try:
            rows = self.files.nodes(file, kind, findings, items=items, extras=extras, prefix=prefix)
        except InputError as error:
            self.refusals.add(kind, file, error)
            return None
        # A column `Max supply` gives the same limit as `Supply`.
        usual_bound = "at_least" if kind == "destination" else "at_most"
        keys = ("limit", usual_bound, "exactly")
        limits = {
            row.name: next((row.fields[key] for key in keys if key in row.fields), None)
            for row in rows
        }
        return Reading(limits, frozenset(self.files.last_headers), bool(findings.warnings))

    def forget_other_readings(self) -> None:
        """Read only the chosen lists again, since a matrix knows its margins by what was read."""
        self.files.start_again()
        for kind, lists in self.lists.items():
            for nodes in lists:
                if nodes.file and nodes.region and nodes.region.matrices:
                    self._read(kind, nodes.file)

    def margins_of(self, kind: str, roles: Roles) -> list[Margin]:
        """Return the runs of numbers beside the places of one kind, or else beside the hubs."""
        return margins_beside(self.margins, roles.keys(kind) or roles.keys("hub"), roles.places)
