"""Parses a request's JSON, unless it is too large or nested too deeply."""

from typing import Any

from django.core.exceptions import RequestDataTooBig
from rest_framework import exceptions, parsers

_MOST_JSON_BYTES = 2_500_000


class Json(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        if int(parser_context["request"].META.get("CONTENT_LENGTH") or 0) > _MOST_JSON_BYTES:
            raise RequestDataTooBig
        try:
            return super().parse(stream, media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError("The JSON is nested too deeply.") from None
