"""What the OpenAPI description needs beyond the serializers, so that a generated client works."""

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.metrology import document_schema
from budgets.metrology.engine.result_data import ResultData
from budgets.metrology.schema.fields import Schema

DOCUMENT = {"$ref": "#/components/schemas/BudgetDocument"}
_RESULT = {"$ref": "#/components/schemas/BudgetResult"}
_JSON, _MULTIPART = "application/json", "multipart/form-data"


@extend_schema_field(DOCUMENT)
class DocumentField(serializers.JSONField):
    pass


@extend_schema_field({"allOf": [_RESULT]})
class ResultField(serializers.JSONField):
    pass


def complete_schema(result: Schema, **_: object) -> Schema:
    components = result["components"]["schemas"]
    components["BudgetDocument"] = _as_openapi(document_schema())
    components["BudgetResult"] = resolve_type_hint(ResultData)
    for methods in result["paths"].values():
        for body in (each["requestBody"] for each in methods.values() if "requestBody" in each):
            body["content"] = _one_encoding(body["content"], components)
    return result


def _one_encoding(content: Schema, components: Schema) -> Schema:
    """Offered one body in several encodings, a generated client mixes them. All are still accepted."""
    if _JSON not in content or any(each["schema"] != content[_JSON]["schema"] for each in content.values()):
        return content
    shape = components.get(content[_JSON]["schema"].get("$ref", "").rpartition("/")[2], {})
    has_file = any(each.get("format") == "binary" for each in shape.get("properties", {}).values())
    media = _MULTIPART if has_file and _MULTIPART in content else _JSON
    return {media: content[media]}


def _as_openapi(schema: Schema) -> Schema:
    """Respell a JSON Schema for OpenAPI 3.0, which has no null type and no tuples."""
    if options := schema.get("anyOf"):
        kept = [_as_openapi(each) for each in options if each != {"type": "null"}]
        one: Schema = kept[0] if len(kept) == 1 else {"anyOf": kept}
        if len(kept) == len(options):
            return one
        return one | {"nullable": True} | ({"enum": [*one["enum"], None]} if "enum" in one else {})
    spelt = {name: value for name, value in schema.items() if name not in ("$schema", "title", "prefixItems")}
    if spelt.get("required") == []:
        del spelt["required"]
    if "properties" in schema:
        spelt["properties"] = {name: _as_openapi(each) for name, each in schema["properties"].items()}
    if schema.get("type") == "array":
        spelt["items"] = _as_openapi(schema.get("items") or {})
    if all(isinstance(each, str) for each in schema.get("enum", [None])):
        spelt["type"] = "string"
    for bound in ("Minimum", "Maximum"):
        if f"exclusive{bound}" in schema:
            spelt |= {bound.lower(): schema[f"exclusive{bound}"], f"exclusive{bound}": True}
    return spelt
