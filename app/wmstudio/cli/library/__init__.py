"""`wmstudio library`."""

import typer

from wmstudio.cli import marking_options as options
from wmstudio.cli.library import backups, finds, records, vouching

app = typer.Typer(rich_markup_mode=None, no_args_is_help=True)
app.command("list")(records.list_copies)
for command in (
    backups.status,
    records.keys,
    finds.finds,
    backups.backup,
    backups.restore,
    backups.merge,
    records.rename,
    records.forget,
    vouching.owner,
    vouching.stamp,
    backups.upgrade,
):
    app.command()(command)


@app.callback()
def _library(context: typer.Context, library: options.LibraryFile = None) -> None:
    """Look after the library of keys and recorded copies."""
    context.obj = library
