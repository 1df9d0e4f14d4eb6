"""The copies by recipient and by job."""

import json
from sqlite3 import Connection

from wmcore.library.records import Client, Copy, Job, after
from wmcore.library.store import queries, upkeep

# Copies without a job of their own are one job if they have the same note and day.
_JOB = """coalesce(
    (SELECT nullif(job, '') FROM details WHERE copy = copies.id),
    copies.note || ' ' || substr(copies.made, 1, 10)
)"""


def clients(database: Connection) -> list[Client]:
    """In the order of their names."""
    query = "SELECT recipient, count(*), max(made) FROM copies WHERE recipient NOTNULL GROUP BY 1"
    found = [
        Client(name=name, copies=count, latest=made)
        for name, count, made in database.execute(query)
    ]
    return sorted(found, key=lambda client: queries.folded(client.name))


def jobs(database: Connection) -> list[Job]:
    """The newest first."""
    rows = database.execute(
        f"""
        SELECT {_JOB}, (SELECT text FROM notes WHERE id = note), min(made), count(*),
            json_group_array(DISTINCT recipient)
        FROM copies GROUP BY 1 ORDER BY 3 DESC, max(rowid) DESC
        """
    )
    return [
        Job(
            id=id,
            note=note,
            made=made,
            copies=count,
            recipients=tuple(filter(None, json.loads(names))),
        )
        for id, note, made, count, names in rows
    ]


def copies_for(database: Connection, recipient: str) -> list[Copy]:
    return queries.copies(database, "recipient = ?", (recipient,))


def copies_in(database: Connection, job: str) -> list[Copy]:
    return queries.copies(database, f"{_JOB} = ?", (job,))


def rename(database: Connection, recipient: str, name: str) -> int:
    """How many copies changed their recipient's name."""
    ids = [copy.id for copy in copies_for(database, recipient)]
    [latest] = database.execute("SELECT max(renamed) FROM details").fetchone()
    when = after(latest or "")
    database.execute("UPDATE copies SET recipient = ? WHERE recipient = ?", (name, recipient))
    database.executemany("INSERT OR IGNORE INTO details (copy) VALUES (?)", ((id,) for id in ids))
    query = "UPDATE details SET renamed = ?, former_names = json_insert(former_names, '$[#]', ?)"
    database.executemany(f"{query} WHERE copy = ?", ((when, recipient, id) for id in ids))
    upkeep.note_changed(database, ids)
    return len(ids)


def every_name(database: Connection) -> dict[str, str | None]:
    """Each present or former name, with its recipient's present one."""
    query = (
        "SELECT value, recipient FROM details JOIN copies ON copies.id = copy, "
        "json_each(former_names)"
    )
    return dict(database.execute(query)) | {name: name for name in queries.recipients(database)}
