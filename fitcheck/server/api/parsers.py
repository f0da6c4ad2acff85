"""Reading a request's body."""

import json
from collections.abc import Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser, MultiPartParser

MAX_JSON_BYTES = 2**20  # the largest honest body, a check without its recording, is a few kilobytes


class JsonParser(JSONParser):
    """Bounded, always UTF-8, and free of values that cannot be stored or sent back."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MAX_JSON_BYTES + 1)
        if len(body) > MAX_JSON_BYTES:
            raise ParseError("A JSON body may hold 1 MB. Send a recording as a multipart file.", "too_large")
        try:
            data = json.loads(body.decode("utf-8-sig"))
            json.dumps(data, ensure_ascii=False, allow_nan=False).encode()
        except UnicodeError as error:
            raise ParseError("The body is not valid UTF-8, or holds half of a surrogate pair.") from error
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not valid JSON: {error}") from error
        if not isinstance(data, dict):
            raise ParseError("The body must be a JSON object.")
        return data


class UploadParser(MultiPartParser):
    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().parse(*args, **kwargs)
        except UnicodeError as error:
            raise ParseError("The form cannot be read in the charset that it names. Use UTF-8.") from error
