"""The API's reference page, drawn from its OpenAPI schema. Swagger UI would fail the site's accessibility checks."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator

Schema = dict[str, Any]


def _kind(schema: Schema, known: Schema) -> dict[str, str]:
    """In words, and the name of the object to link to, if it is one."""
    inner = (schema.get("allOf") or schema.get("oneOf") or [schema])[0]
    if name := inner.get("$ref", "").rpartition("/")[2]:
        return _kind(known[name], known) if "enum" in known[name] else {"words": name, "link": name}
    if inner.get("type") == "array":
        item = _kind(inner["items"], known)
        return item | {"words": f"list of {item['words']}"}
    return {"words": ", ".join(map(str, inner.get("enum", ()))) or inner.get("format") or inner.get("type", "any")}


def _body(part: Schema, known: Schema) -> dict[str, str] | None:
    for media, content in part.get("content", {}).items():
        return _kind(content["schema"], known) if "json" in media or "multipart" in media else {"words": media}
    return None


def _field(name: str, schema: Schema, known: Schema) -> Schema:
    note = schema.get("description", "").partition("* `")[0].strip()  # without the generated list of choices
    return {"name": name, "kind": _kind(schema, known), "nullable": schema.get("nullable"), "note": note}


@cache
def _reference() -> Schema:
    schema = SchemaGenerator().get_schema(public=True)
    known = schema["components"]["schemas"]
    operations = [
        {
            "method": method.upper(),
            "path": path,
            "note": operation.get("description", ""),
            "query": [one["name"] for one in operation.get("parameters", ()) if one["in"] == "query"],
            "takes": _body(operation.get("requestBody", {}), known),
            "gives": _body(next(iter(operation["responses"].values())), known),
        }
        for path, methods in schema["paths"].items()
        for method, operation in methods.items()
    ]
    objects = {
        name: [_field(field, details, known) for field, details in one["properties"].items()]
        for name, one in known.items()
        if "properties" in one
    }
    return {"operations": operations, "objects": list(objects.items())}


def page(request: HttpRequest) -> HttpResponse:
    return render(request, "api_reference.html", _reference())
