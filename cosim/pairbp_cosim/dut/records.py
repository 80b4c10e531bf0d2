"""The JSON files that pairbp_cosim writes and reads again: each names its format and its version."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from pairbp.disk import read_text, write_output
from pairbp.errors import PairbpError


class RecordFormat(NamedTuple):
    name: str
    version: int
    size_limit: int = 1 << 24

    @property
    def mark(self) -> bytes:
        return f'"format": "{self.name}"'.encode()

    def write(self, path: Path, content: dict[str, Any]) -> None:
        """A line for each key, or for each entry of a table or list of tables."""

        def value(held: Any) -> str:
            if isinstance(held, dict) and held:
                return (
                    "{\n"
                    + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in held.items())
                    + "\n }"
                )
            if isinstance(held, list) and held and isinstance(held[0], dict):
                return "[\n" + ",\n".join(f"  {json.dumps(entry)}" for entry in held) + "\n ]"
            return json.dumps(held)

        whole = {"format": self.name, "version": self.version, **content}
        text = (
            "{\n" + ",\n".join(f" {json.dumps(key)}: {value(held)}" for key, held in whole.items()) + "\n}\n"
        )
        write_output(path, text.encode(), self.mark)

    def read(self, path: Path, keys: dict[str, Any]) -> dict[str, Any]:
        """The record, of this version or an earlier one, with each of `keys` checked to be of its type."""
        text = read_text(path, self.size_limit)
        try:
            record = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise PairbpError(f"{path} is not valid JSON: {error}") from None
        if not isinstance(record, dict) or record.get("format") != self.name:
            raise PairbpError(f"{path} is not a {self.name} file")
        if record.get("version") not in range(1, self.version + 1):
            raise PairbpError(
                f"{path} has format version {record.get('version')!r}, and this pairbp reads {self.version}"
            )
        for key, kind in keys.items():
            if key not in record or not isinstance(record[key], kind):
                raise PairbpError(f"{path} is damaged: {key} is missing or of the wrong kind")
        return record
