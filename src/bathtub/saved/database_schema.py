"""The tables of the database of saved work, and the steps from each version to the next."""

import sqlite3

FORMAT = 3
# The statements that lead to each version. Version 1 has no database: see `migration`.
_STEPS = {
    2: """
        create table if not exists studies (
            id text primary key, space text, kind text, name text, head integer, changed text,
            binned integer default 0, link text, bytes integer default 0);
        create table if not exists revisions (
            study text references studies on delete cascade, number integer, parent integer,
            shown integer, at text, what text, clashes text, contents text,
            primary key (study, number));
        create table if not exists files (
            study text references studies on delete cascade, sha256 text, content blob,
            primary key (study, sha256));
        create table if not exists browsers (space text primary key, state text);
        create table if not exists migrated (folder text primary key)""",
    # A revision of version 2 is one that has no field in `parts`, so no row is rewritten.
    3: """
        alter table revisions add column parts text default '{}';
        create table parts (
            study text references studies on delete cascade, hash text, content blob,
            primary key (study, hash))""",
}


def upgrade(db: sqlite3.Connection) -> None:
    """Bring a new or an older database to the present format, either wholly or not at all."""
    with db:
        db.execute("begin immediate")
        # Another start of the app may have done it while this one waited.
        (version,) = db.execute("pragma user_version").fetchone()
        for next_version, statements in _STEPS.items():
            if next_version > version:
                for statement in statements.split(";"):
                    db.execute(statement)
                db.execute(f"pragma user_version = {next_version}")
