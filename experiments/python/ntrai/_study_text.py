"""A study given as a dict, as the INI text that the library reads."""

import re
from collections.abc import Iterable, Mapping
from typing import cast

from . import _options, _own_problems
from ._core import InputError

NAME = "study"

Sections = Mapping[str, Mapping[str, object]]


def _quoted(text: str, special: str, place: str) -> str:
    if not any(letter in text for letter in special) and text == text.strip():
        return text
    for quote in "\"'":
        if quote not in text:
            return quote + text + quote
    raise InputError(f"{place}: {text!r} needs quotes, but holds both kinds: do without one")


def value_text(value: object, place: str) -> str:
    """A string is what a file would hold, so it may be a list or a range; an item of a list is only ever one item."""
    if isinstance(value, Mapping) or value is None or _own_problems.is_problem(value):
        raise InputError(f"{place}: a value is a string, a number or a list of them, not {value!r:.80}")
    if not _options.is_list(value):
        text = _options.text(value)
        return _quoted(text, "#;" if isinstance(value, str) else "#;,", place)
    items = []
    for item in sorted(value, key=str) if isinstance(value, set | frozenset) else cast(Iterable[object], value):
        grouped = _options.is_list(item)  # as in `together`
        items.append(f"({value_text(item, place)})" if grouped else _quoted(_options.text(item), "#;,", place))
    return ", ".join(items)


def key_text(key: str, value: object, place: str) -> str:
    """For SECTION.KEY. The study's problems may be objects, which get names."""
    names_problems = key.strip().lower() == "experiment.problems"
    return value_text(_own_problems.named(value) if names_problems else value, place)


class StudyText:
    def __init__(self, sections: Sections) -> None:
        self._lines: list[str] = []
        self._places: list[str] = []
        self.plain: dict[str, dict[str, str]] = {}
        """The same study with strings alone."""
        for section, keys in sections.items():
            place = f"{NAME}[{section!r}]"
            if not isinstance(keys, Mapping):
                raise InputError(f"{place} must be a dict of keys, as in {{'experiment': {{'problems': 'table1'}}}}")
            self._add(f"[{section}]", place)
            self.plain[str(section)] = {}
            for key, value in keys.items():
                own = f"{place}[{key!r}]"
                if not re.fullmatch(r"\s*\w[^=#;]*", str(key)):
                    raise InputError(f"{own}: this cannot be a key")
                text = self.plain[str(section)][str(key)] = key_text(f"{section}.{key}", value, own)
                if text.endswith(","):  # the next line would be read as more of it
                    raise InputError(f"{own}: the value ends in a comma: remove it")
                self._add(f"{key} = {text}", own)

    def __str__(self) -> str:
        return "\n".join(self._lines) + "\n"

    def relocate(self, message: str) -> str:
        """Puts the dict's keys in place of the lines that a message names."""

        def place(match: re.Match[str]) -> str:
            line = int(match[1])
            return self._places[line - 1] if 0 < line <= len(self._places) else match[0]

        return re.sub(rf"(?<![\w/.]){NAME}:(\d+)", place, message)

    def _add(self, line: str, place: str) -> None:
        if len(line.splitlines()) > 1 or line.endswith(("\n", "\r")):
            raise InputError(f"{place}: a name or value cannot hold a line break")
        self._lines.append(line)
        self._places.append(place)
