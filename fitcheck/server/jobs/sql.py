"""SQL written by hand, for the statements that every check runs. Everything else uses the ORM.

The ORM takes longer to build a small query than the database takes to answer it. A statement written
here must run on SQLite and on PostgreSQL. Values are always parameters, written as `%(name)s`; a list
stands for its items, as in `id IN (%(ids)s)`. Nothing here sends Django's model signals.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID

import msgspec
import psycopg
from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper

_FIELD_OF_TYPE: dict[type, "models.Field[Any, Any]"] = {
    UUID: models.UUIDField(),
    datetime: models.DateTimeField(),
    dict: models.JSONField(),
}


def rows(statement: str, **params: Any) -> list[tuple[Any, ...]]:
    """Times come with their zone. An id needs `as_uuid`, and JSON needs `parse_json`."""
    with _run(statement, params) as cursor:
        return [tuple(_aware(v) if type(v) is datetime else v for v in row) for row in cursor.fetchall()]


def execute(statement: str, **params: Any) -> int:
    """The number of rows that it changed."""
    with _run(statement, params) as cursor:
        return int(cursor.rowcount)


def execute_each(statement: str, params: Sequence[Mapping[str, Any]]) -> None:
    """The statement once for each set of parameters, in one exchange with the database."""
    connection = connections[DEFAULT_DB_ALIAS]
    if bound := [{name: _adapted(value, connection) for name, value in each.items()} for each in params]:
        with _cursor(connection) as cursor:
            cursor.executemany(statement, bound)


def select(tables: Sequence[type[models.Model]], source: str, **params: Any) -> list[Any]:
    """Instances of the first table, each linked to its row of the others, as by `select_related`.

    `source` is the statement from its FROM on. It calls the tables by their own names, not by aliases.
    """
    layouts, columns = _layouts(tuple(tables))
    with _run(f"SELECT {columns} {source}", params) as cursor:
        return [_linked(layouts, row) for row in cursor.fetchall()]


def insert(instances: Sequence[models.Model], *, replace: bool = False) -> None:
    """Rows of one table, whose primary keys are set. With `replace`, a row with the same key gives way."""
    if not instances:
        return
    connection, model = connections[DEFAULT_DB_ALIAS], type(instances[0])
    fields = model._meta.concrete_fields
    values = [
        [field.get_db_prep_save(getattr(instance, field.attname), connection) for field in fields]
        for instance in instances
    ]
    with _cursor(connection) as cursor:
        if len(values) == 1:
            cursor.execute(_insert_statement(model, replace), values[0])
        else:
            cursor.executemany(_insert_statement(model, replace), values)
    for instance in instances:
        instance._state.adding, instance._state.db = False, DEFAULT_DB_ALIAS


def lacks(instance: models.Model, *relations: str) -> None:
    """Note that there is no such related row, as `select_related` does, or Django would look for one."""
    for name in relations:
        instance._meta.get_field(name).set_cached_value(instance, None)  # type: ignore[union-attr]


def locking(clause: str) -> str:
    """A FOR UPDATE clause. SQLite has none, and needs none: a transaction there holds the only write lock."""
    return clause if connections[DEFAULT_DB_ALIAS].vendor == "postgresql" else ""


def parse_json(text: str | bytes) -> Any:
    return msgspec.json.decode(text)  # several times as quick as `json.loads` on numbers


def as_uuid(value: str | UUID) -> UUID:
    return UUID(value) if isinstance(value, str) else value


def _aware(moment: datetime) -> datetime:
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


@cache
def _insert_statement(model: type[models.Model], replace: bool) -> str:
    columns = [f'"{field.column}"' for field in model._meta.concrete_fields]
    marks = ", ".join(["%s"] * len(columns))
    statement = f"INSERT INTO {model._meta.db_table} ({', '.join(columns)}) VALUES ({marks})"
    if not replace:
        return statement
    key = f'"{model._meta.pk.column}"'
    changes = ", ".join(f"{column} = excluded.{column}" for column in columns if column != key)
    return f"{statement} ON CONFLICT ({key}) DO UPDATE SET {changes}"


class _JsonText(psycopg.adapt.Loader):
    """Leaves JSON unparsed, as SQLite does."""

    format = psycopg.pq.Format.BINARY

    def load(self, data: psycopg.abc.Buffer) -> bytes:
        return bytes(data[1:])  # after the format's version


def _cursor(connection: BaseDatabaseWrapper) -> CursorWrapper:
    cursor = connection.cursor()
    if connection.vendor == "postgresql":
        # Django's own sends and fetches a recording as hexadecimal text, and cannot prepare a statement.
        cursor.cursor = psycopg.Cursor(connection.connection)
        cursor.cursor.format = psycopg.pq.Format.BINARY
        cursor.cursor.adapters.register_loader("jsonb", _JsonText)
    return cursor


@contextmanager
def _run(statement: str, params: Mapping[str, Any]) -> Iterator[CursorWrapper]:
    connection, bound = connections[DEFAULT_DB_ALIAS], dict[str, Any]()
    for name, value in params.items():
        if isinstance(value, list):
            items = {f"{name}_{index}": _adapted(item, connection) for index, item in enumerate(value)}
            statement = statement.replace(f"%({name})s", ", ".join(f"%({key})s" for key in items) or "NULL")
            bound |= items
        else:
            bound[name] = _adapted(value, connection)
    with _cursor(connection) as cursor, connection.wrap_database_errors:
        cursor.execute(statement, bound)
        yield cursor


def _adapted(value: Any, connection: BaseDatabaseWrapper) -> Any:
    for kind, field in _FIELD_OF_TYPE.items():
        if isinstance(value, kind):
            return field.get_db_prep_value(value, connection)
    return value


class _Layout(NamedTuple):
    """Where a table's columns lie in a row, and how they become an instance."""

    model: type[models.Model]
    columns: slice
    names: list[str]
    key: int
    converters: list[tuple[int, Callable[[Any], Any]]]
    relation: Any  # from the first table to this one


@cache
def _layouts(tables: tuple[type[models.Model], ...]) -> tuple[list[_Layout], str]:
    layouts, columns = list[_Layout](), list[str]()
    for model in tables:
        fields, first = model._meta.concrete_fields, len(columns)
        columns += [f'{model._meta.db_table}."{field.column}"' for field in fields]
        relations = [field for field in tables[0]._meta.get_fields() if field.related_model is model]
        layouts.append(
            _Layout(
                model,
                slice(first, len(columns)),
                [field.attname for field in fields],
                fields.index(model._meta.pk),
                [(index, convert) for index, field in enumerate(fields) if (convert := _converter(field))],
                relations[0] if layouts else None,
            )
        )
    return layouts, ", ".join(columns)


def _converter(field: "models.Field[Any, Any]") -> Callable[[Any], Any] | None:
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    converters: dict[str, Callable[[Any], Any]] = {
        "UUIDField": as_uuid,
        "DateTimeField": _aware,
        "JSONField": parse_json,
        "BooleanField": bool,
    }
    return converters.get(field.get_internal_type())


def _linked(layouts: Sequence[_Layout], row: Sequence[Any]) -> models.Model:
    main, *others = (_instance(layout, list(row[layout.columns])) for layout in layouts)
    assert main is not None
    for layout, other in zip(layouts[1:], others, strict=True):
        if other is None:
            lacks(main, layout.relation.name)
        else:
            setattr(main, layout.relation.name, other)
    return main


def _instance(layout: _Layout, values: list[Any]) -> models.Model | None:
    if values[layout.key] is None:  # a LEFT JOIN found no row
        return None
    for index, convert in layout.converters:
        if values[index] is not None:
            values[index] = convert(values[index])
    return layout.model.from_db(DEFAULT_DB_ALIAS, layout.names, values)
