import shlex
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from fuzzytp.cli import flags
from fuzzytp.cli.streams import write_out
from fuzzytp.errors import Fault, InputError
from fuzzytp.scenario.examples import example_files, examples

Target = Annotated[
    Path | None,
    typer.Argument(metavar="PATH", help=f"Where to write. Without it: {flags.DEFAULT_SCENARIO}."),
]
Example = Annotated[
    str | None,
    flags.flag(
        None,
        "Write this bundled scenario instead.",
        "NAME",
        "--example",
        autocompletion=flags.one_of(examples),
    ),
]
Listing = Annotated[bool, flags.flag(None, "Name the bundled scenarios.", None, "--list")]
Force = Annotated[bool, flags.flag(None, "Replace files that exist.", None, "--force")]


def init(
    path: Target = None, example: Example = None, listing: Listing = False, force: Force = False
) -> None:
    """Write a commented starter scenario, or a bundled example."""
    if not listing:
        _write(example or "starter", path or Path(flags.DEFAULT_SCENARIO), force)
    elif path or example or force:
        raise InputError("--list writes nothing; give it alone")
    else:
        titles = examples()
        width = max(map(len, titles))
        write_out("".join(f"{name:{width}}  {title}\n" for name, title in titles.items()))


def _write(example: str, path: Path, force: bool) -> None:
    from fuzzytp.report.files import check_writable, write_whole

    path = path / flags.DEFAULT_SCENARIO if path.is_dir() else path
    (_, scenario), *tables = example_files(example).items()
    if str(path) == "-":
        if tables:
            raise InputError(f"`{example}` has table files too; name a file instead of `-`")
        write_out(scenario.decode())
        return
    files = {path: scenario} | {path.parent / name: data for name, data in tables}
    check_writable(path, ())
    taken = [
        Fault("already exists; choose another PATH, or add --force to replace it", str(target))
        for target in files
        if target.exists() and not force
    ]
    if taken:
        raise InputError(*taken)
    for target, data in files.items():
        try:
            target.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{target.parent}: cannot be made: {error.strerror}") from None
        write_whole(target, partial(_save, data))
    named = "" if str(path) == flags.DEFAULT_SCENARIO else f" {shlex.quote(str(path))}"
    write_out(f"Wrote {', '.join(map(str, files))}. Next: fuzzytp solve{named}\n")


def _save(data: bytes, path: Path) -> None:
    path.write_bytes(data)
