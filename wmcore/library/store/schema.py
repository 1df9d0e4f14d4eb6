"""The library's tables. A released migration never changes; a new version is one more of them.

Two tables have older names than the code uses: `looks` holds the reduced originals, and `spots` the
index of version 1, which is emptied once `postings` has every picture.

A migration changes the columns of no table. An older library can therefore be read without a change
to its file, beside empty tables of the newer kinds.
"""

# SQLite keeps this in the file's header, which tells a library from other databases.
APPLICATION_ID = int.from_bytes(b"WMSL")

# The version from which rows have `checksums`.
FIRST_WITH_CHECKSUMS = 3

MIGRATIONS = (
    # Version 1
    """
    CREATE TABLE keys (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        text TEXT NOT NULL,
        secret BLOB NOT NULL UNIQUE,
        spellings BLOB NOT NULL,
        made TEXT NOT NULL,
        backed_up INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE pictures (
        id INTEGER PRIMARY KEY,
        digest BLOB NOT NULL UNIQUE,
        name TEXT NOT NULL,
        width INTEGER NOT NULL,
        height INTEGER NOT NULL,
        recorded TEXT NOT NULL
    );
    CREATE TABLE looks (
        picture INTEGER PRIMARY KEY REFERENCES pictures ON DELETE CASCADE,
        preview BLOB NOT NULL,
        plane BLOB NOT NULL
    );
    CREATE TABLE spots (
        word INTEGER NOT NULL,
        picture INTEGER NOT NULL,
        checks INTEGER NOT NULL,
        pose INTEGER NOT NULL,
        PRIMARY KEY (word, picture, checks)
    ) WITHOUT ROWID;
    CREATE TABLE notes (
        id INTEGER PRIMARY KEY,
        digest BLOB NOT NULL UNIQUE,
        text TEXT NOT NULL
    );
    CREATE TABLE copies (
        id TEXT PRIMARY KEY,
        recipient TEXT,
        note INTEGER NOT NULL REFERENCES notes,
        made TEXT NOT NULL,
        key INTEGER NOT NULL REFERENCES keys,
        message TEXT,
        carried_id TEXT,
        settings TEXT NOT NULL,
        original TEXT NOT NULL,
        original_sha256 TEXT NOT NULL,
        output TEXT NOT NULL,
        sha256 TEXT NOT NULL
    );
    CREATE INDEX copies_by_hash ON copies (sha256);
    CREATE TABLE shows (
        picture INTEGER NOT NULL REFERENCES pictures ON DELETE CASCADE,
        copy TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
        PRIMARY KEY (picture, copy)
    ) WITHOUT ROWID;
    CREATE INDEX shows_by_copy ON shows (copy);
    """,
    # Version 2
    """
    CREATE TABLE examined (
        picture INTEGER PRIMARY KEY REFERENCES pictures ON DELETE CASCADE
    );
    CREATE TABLE ancestors (
        picture INTEGER NOT NULL REFERENCES pictures ON DELETE CASCADE,
        copy TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
        PRIMARY KEY (picture, copy)
    ) WITHOUT ROWID;
    CREATE INDEX ancestors_by_copy ON ancestors (copy);
    CREATE TABLE forgotten_descendants (
        copy TEXT PRIMARY KEY REFERENCES copies ON DELETE CASCADE
    ) WITHOUT ROWID;
    CREATE TABLE codes (
        picture INTEGER PRIMARY KEY REFERENCES pictures ON DELETE CASCADE,
        entries BLOB NOT NULL
    );
    CREATE TABLE indexed (
        picture INTEGER PRIMARY KEY REFERENCES pictures ON DELETE CASCADE
    );
    CREATE TABLE postings (
        word INTEGER NOT NULL,
        picture INTEGER NOT NULL,
        checks INTEGER NOT NULL,
        pose INTEGER NOT NULL,
        PRIMARY KEY (word, picture, checks)
    ) WITHOUT ROWID;
    CREATE TABLE details (
        copy TEXT PRIMARY KEY REFERENCES copies ON DELETE CASCADE,
        fingerprint INTEGER NOT NULL DEFAULT 1,
        job TEXT,
        renamed TEXT,
        former_names TEXT NOT NULL DEFAULT '[]'
    ) WITHOUT ROWID;
    CREATE TABLE remakes (
        copy TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
        made TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        PRIMARY KEY (copy, made, sha256)
    ) WITHOUT ROWID;
    CREATE INDEX remakes_by_hash ON remakes (sha256);
    CREATE TABLE stamps (
        root TEXT PRIMARY KEY,
        reply BLOB NOT NULL
    );
    CREATE TABLE stamped (
        copy TEXT PRIMARY KEY REFERENCES copies ON DELETE CASCADE,
        root TEXT NOT NULL REFERENCES stamps,
        leaf TEXT NOT NULL,
        proof TEXT NOT NULL
    );
    CREATE TABLE settings (
        name TEXT PRIMARY KEY,
        value TEXT NOT NULL
    );
    INSERT INTO settings SELECT DISTINCT 'backed up by version 1', '' FROM keys WHERE backed_up;
    CREATE TABLE in_backup_file (
        copy TEXT PRIMARY KEY REFERENCES copies ON DELETE CASCADE
    ) WITHOUT ROWID;
    CREATE TABLE in_backup_folder (
        copy TEXT PRIMARY KEY REFERENCES copies ON DELETE CASCADE,
        is_current INTEGER NOT NULL
    ) WITHOUT ROWID;
    CREATE TABLE to_remove (
        name TEXT PRIMARY KEY
    ) WITHOUT ROWID;
    CREATE INDEX copies_by_recipient ON copies (recipient);
    CREATE INDEX copies_by_output ON copies (output);
    """,
    # Version 3
    """
    CREATE TABLE ties (
        copy TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
        picture INTEGER NOT NULL,
        sha256 TEXT NOT NULL,
        recipient TEXT,
        PRIMARY KEY (copy, picture, sha256)
    ) WITHOUT ROWID;
    CREATE TABLE packings (
        sha256 TEXT PRIMARY KEY,
        picture INTEGER NOT NULL REFERENCES pictures ON DELETE CASCADE,
        plane BLOB NOT NULL
    );
    CREATE TABLE further_stamps (
        copy TEXT NOT NULL REFERENCES copies ON DELETE CASCADE,
        root TEXT NOT NULL REFERENCES stamps,
        leaf TEXT NOT NULL,
        proof TEXT NOT NULL,
        PRIMARY KEY (copy, root)
    );
    CREATE TABLE tombstones (
        name TEXT PRIMARY KEY,
        life INTEGER NOT NULL,
        made TEXT NOT NULL,
        ancestors TEXT NOT NULL,
        pictures TEXT NOT NULL,
        is_sent INTEGER NOT NULL
    );
    INSERT INTO tombstones SELECT name, 0, date(), '[]', '[]', 0 FROM to_remove;
    DROP TABLE to_remove;
    CREATE TABLE lives (
        copy TEXT PRIMARY KEY REFERENCES copies ON DELETE CASCADE,
        life INTEGER NOT NULL
    );
    CREATE TABLE finds (
        id TEXT PRIMARY KEY,
        facts TEXT NOT NULL,
        is_sent INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE found_files (
        find TEXT PRIMARY KEY REFERENCES finds ON DELETE CASCADE,
        archive BLOB NOT NULL
    );
    CREATE TABLE folder_files (
        name TEXT PRIMARY KEY
    ) WITHOUT ROWID;
    UPDATE in_backup_folder SET is_current = 0;
    CREATE TABLE checksums (
        value INTEGER PRIMARY KEY
    );
    """,
)
