"""Describe the keys of each kind of analysis file, by their paths in the file.

They are read from the settings' JSON Schema. In a path, `*` stands for a name of the user's
choice, as in [fisheries.NAME], and `[]` for an item of a list, as in [[bycatch]].
"""

import json
import tomllib

from pydantic import ValidationError
from pydantic.json_schema import GenerateJsonSchema

from tests.release.internals import settings_model

NO_DEFAULT = object()

# Presets and short spellings are the work of validators, which a schema does not show. So these
# are tried, and what they stand for is held. A recorded case must stay as it is.
CPUE = 'species = "HKE"\nformula = "factor(year)"\n'
SHORTHANDS = {
    "the stock preset": ("stock", ""),
    "a grid axis as a value or a list": ("stock", "grid = {m1 = 0.3, m10 = [0.1, 0.2]}"),
    "years as text": ("effdis", 'years = "2000-2022"'),
    "factors for one flag": ("effdis", "factors = {fishing_days = 1500, CAN.trips = 9000}"),
    "the screening preset": ("cpue", CPUE + 'screening = "sessf-2015"'),
    "a rule switched off": ("cpue", CPUE + 'screening = {preset = "sessf-2015", zones = false}'),
}


class SchemaWithEveryDefault(GenerateJsonSchema):
    """Also gives the defaults that come from a `default_factory`, which pydantic leaves out."""

    def default_schema(self, schema):
        if "default_factory" in schema and not schema.get("default_factory_takes_data"):
            schema = {**schema, "default": schema["default_factory"]()}
        return super().default_schema(schema)


def describe(kinds):
    """Every key of these kinds: whether it is required, its default and what it accepts."""
    described = {}
    for kind in sorted(set(kinds)):
        model = settings_model(kind)
        schema = model.model_json_schema(schema_generator=SchemaWithEveryDefault)
        path = f"analysis > {kind}"
        described[path] = {}
        described.update(_keys_of_table(path, schema, schema.get("$defs", {}), NO_DEFAULT))
    for name, (kind, text) in SHORTHANDS.items():
        described.update(_shorthand(f"analysis > {name}", kind, text))
    return described


def _shorthand(path, kind, text):
    """The value of each key that the text sets; of every key, if the text is empty."""
    given = tomllib.loads(text)
    try:
        settings = settings_model(kind).model_validate({"kind": kind, "name": "any", **given})
    except ValidationError as error:
        return {path: {"outcome": str(error)}}
    values = settings.model_dump(mode="json", by_alias=True, include=set(given) or None)
    return {**_values(path, values), path: {"outcome": "accepted"}}


def _keys_of_table(path, table, definitions, table_default):
    described = {}
    for key, schema in table["properties"].items():
        default = schema.get("default", NO_DEFAULT)
        if isinstance(table_default, dict):
            default = table_default.get(key, default)
        key_path = f"{path} > {key}"
        described.update(_key(key_path, schema, definitions, default))
        described[key_path]["required"] = key in table.get("required", ())
    return described


def _key(path, schema, definitions, default):
    """One key, and everything that can be nested in it."""
    facts = {"accepts": []}
    described = {path: facts}
    has_own_keys = False
    for form in _forms(schema, definitions):
        facts["accepts"].extend(_accepted(form))
        if "properties" in form:
            has_own_keys = True
            described.update(_keys_of_table(path, form, definitions, default))
        if isinstance(form.get("additionalProperties"), dict):
            entry = form["additionalProperties"]
            described.update(_key(f"{path} > *", entry, definitions, NO_DEFAULT))
        # Pairs such as [first, last] are described as lists, since a file cannot tell them apart.
        items = [*form.get("prefixItems", []), form.get("items")]
        if any(items):
            any_item = {"anyOf": [item for item in items if item]}
            described.update(_key(f"{path} > []", any_item, definitions, NO_DEFAULT))
    facts["accepts"] = sorted(set(facts["accepts"]))
    # A table's default is held key by key, so that the table can gain keys.
    held_by_key = has_own_keys and isinstance(default, dict)
    if default is not NO_DEFAULT and not held_by_key:
        facts["default"] = default
    return described


def _forms(schema, definitions):
    """The alternatives that a schema allows, with references to named models followed."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _forms(definitions[name], definitions)
    alternatives = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    if not alternatives:
        return [schema]
    forms = []
    for alternative in alternatives:
        forms.extend(_forms(alternative, definitions))
    return forms


def _accepted(form):
    if "const" in form:
        return [json.dumps(form["const"])]
    if "enum" in form:
        return [json.dumps(value) for value in form["enum"]]
    words = {
        "array": ["a list"],
        "boolean": ["true", "false"],
        "integer": ["a whole number"],
        "null": [],  # TOML cannot write one
        "number": ["a whole number", "a fraction"],
        "object": ["a table"],
        "string": ["any text"],
    }
    return words.get(form.get("type"), ["anything"])


def _values(path, value):
    if not isinstance(value, dict):
        return {path: {"value": value}}
    described = {path: {}}
    for key, inner in value.items():
        described.update(_values(f"{path} > {key}", inner))
    return described
