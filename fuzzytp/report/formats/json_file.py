"""The same bytes as `--json` prints."""

from pathlib import Path

from fuzzytp.report.json_text import json_text
from fuzzytp.report.provenance import Provenance
from fuzzytp.results import Document


def write(path: Path, document: Document, provenance: Provenance) -> None:
    path.write_bytes(json_text(document).encode())
