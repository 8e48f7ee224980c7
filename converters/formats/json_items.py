"""Streams the items of a JSON document's lists of nodes and edges, through ijson."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from extsearch.base.errors import quoted, require
from extsearch_converters.limits import MAX_RECORD_BYTES
from extsearch_converters.sources.text import Text

_LISTS = {
    **dict.fromkeys(("nodes", "vertices"), "nodes"),
    **dict.fromkeys(("edges", "links", "relationships", "rels"), "edges"),
    "elements": "elements",
}
_PIECE_BYTES = 2**15
_DEEPEST = 100
_NOT_A_NUMBER = re.compile(rb'(?<!\\)(": ?)(?:NaN|-?Infinity)\b')  # Python writes these


class Item(NamedTuple):
    role: str  # "nodes", "edges", "elements" for either, or "directed"
    value: Any
    line: int
    size: int  # roughly, in bytes


def read_items(text: Text) -> Iterator[Item]:
    ijson = require("ijson", "json", f"reading {text.name}")
    events = ijson.sendable_list()
    parser, walk, idle = ijson.basic_parse_coro(events), _Walk(text), 0
    try:
        for piece in _pieces(text):
            parser.send(piece)
            idle += len(piece)
            if events:
                items = walk.take(events)
                idle *= bool(walk.building and not items)
                yield from items
                events.clear()
            if idle > MAX_RECORD_BYTES:
                raise text.error(f"a value is longer than the limit of {MAX_RECORD_BYTES:,} bytes")
            text.line += piece.endswith((b"\n", b"\r"))
        parser.close()
    except (ijson.JSONError, ValueError, ArithmeticError, SystemError) as error:
        cause = error.args[0] if error.args else error
        cause = quoted((cause if isinstance(cause, bytes) else str(cause).encode()).split(b"\n")[0])
        raise text.error(f"bad or truncated JSON ({cause}); export it again") from None


def _pieces(text: Text) -> Iterator[bytes]:
    """No piece spans two lines, so that each event has its line."""

    def whole(block: bytearray) -> int:
        return max(block.rfind(b"\n"), block.rfind(b",")) + 1 or len(block)

    for block in text.records(whole, _PIECE_BYTES):
        data = bytes(block)
        if b"NaN" in data or b"Infinity" in data:
            data = _NOT_A_NUMBER.sub(rb"\1null", data)
        yield from data.splitlines(keepends=True)


class _Walk:
    def __init__(self, text: Text) -> None:
        self._text = text
        self._roles: list[str] = []  # of the open containers outside any item
        self._seen: set[str] = set()
        self.building: list[Any] = []  # the open containers of an item
        self._key = self._item_key = ""
        self._size = 0

    def take(self, events: list[tuple[str, Any]]) -> list[Item]:
        items, building, key = [], self.building, self._key
        for event, value in events:
            if event == "map_key":
                key = value
                continue
            closes, opens = event[0] == "e", event[1] == "t" and event != "string"
            if not building and (closes or not (self._roles and self._roles[-1])):
                items += self._outside(event, key, value)
                key = ""
                continue
            self._size += 8 + (len(value) if event == "string" else 0)
            if closes:
                value = building.pop()
            else:
                value = ({} if event == "start_map" else []) if opens else value
                if not building:
                    self._item_key = key
                elif type(building[-1]) is dict:
                    building[-1][key] = value
                else:
                    building[-1].append(value)
                if opens:
                    self._check_depth(building)
                    building.append(value)
            if not building:
                items.append(self._item(value))
                key = ""
        self._key = key
        return items

    def _item(self, value: Any) -> Item:
        if self._item_key and self._roles[-1] == "nodes" and isinstance(value, dict):
            value["id"] = self._item_key  # the JSON Graph Format keeps nodes in a map
        size, self._size = self._size, 0
        return Item(self._roles[-1], value, self._text.line, size)

    def _outside(self, event: str, key: str, value: Any) -> list[Item]:
        if event in ("end_map", "end_array"):
            self._roles.pop()
        elif event in ("start_map", "start_array"):
            self._check_depth(self._roles)
            role = _LISTS.get(key.lower(), "") if len(self._roles) < 4 else ""
            if event == "start_map":
                role *= role != "elements"
            elif not self._roles:
                role = "elements"
            if role in self._seen:
                raise self._text.error("a second graph starts here; keep one graph to a file")
            self._seen |= {role} - {""}
            self._roles.append(role)
        elif key == "directed" and isinstance(value, bool):
            return [Item("directed", value, self._text.line, 0)]
        elif key == "type" and value in ("directed", "undirected"):  # graphology's
            return [Item("directed", value == "directed", self._text.line, 0)]
        return []

    def _check_depth(self, containers: list[Any]) -> None:
        if len(containers) > _DEEPEST:
            raise self._text.error(f"values nest deeper than the limit of {_DEEPEST}; mend them")
