"""YAML as people save it. Every scalar stays text, so ``1e-5`` and ``no`` are never misread."""

import codecs
import re
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from .._errors import InputError
from .._formula.typography import check_commas, with_plain_spaces

_MAX_BYTES = 200_000
# Aliases can make a short file expand without bound.
_MAX_VALUES = 20_000
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),  # first: it starts like UTF-16's
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_mapping(path: Path) -> dict[str, Any]:
    """Nested dicts and lists of strings; a key without a value holds None."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"is larger than {_MAX_BYTES:,} bytes")
    text = re.sub(r"\r\n?", "\n", with_plain_spaces(_decoded(data)).rstrip("\x1a"))
    # YAML refuses tabs even where they cannot be indentation.
    text = re.sub(r"(?m)(?<=\S)[ \t]*\t|^[ \t]+$", " ", text)
    content = _parsed(text, "", decimal_commas=True)
    if not isinstance(content, dict):
        raise InputError("must hold lines of the form 'key: value'" if content else "is empty")
    return content


def read_value(key: str, text: str) -> Any:
    """One value from a command line, where a comma without a space is no sign of a decimal."""
    return _parsed(text, key, decimal_commas=False)


def _parsed(text: str, key: str, decimal_commas: bool) -> Any:
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
        return None if root is None else _Converter(text, decimal_commas).convert(root, key)
    except yaml.YAMLError as error:
        raise InputError(_explained(error, text)) from None
    except RecursionError:
        raise InputError("is nested too deeply") from None


def _decoded(data: bytes) -> str:
    encoding = "utf-8"
    if b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    encoding = next((name for marks, name in _BYTE_ORDER_MARKS if data.startswith(marks)), encoding)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"line {line} is not {encoding.upper()} text; save the file as UTF-8"
        ) from None


def _explained(error: yaml.YAMLError, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"is not YAML text: {str(error).splitlines()[0]}"
    # An unclosed bracket or a missing colon shows only on a later line.
    began_earlier = error.context and re.search("flow|simple key|quoted", error.context)
    mark = (began_earlier and error.context_mark) or error.problem_mark
    line = text[mark.index - mark.column :].partition("\n")[0]
    advice = "Write 'key: value' with a space, and quote a formula that confuses YAML."
    if "\t" in line:
        advice = "Indent with spaces, not tabs."
    return f"line {mark.line + 1} ({line.strip()[:60]!r}) is not YAML: {error.problem}. {advice}"


class _Converter:
    def __init__(self, text: str, decimal_commas: bool) -> None:
        self._text, self._decimal_commas, self._values = text, decimal_commas, count()

    def convert(self, node: yaml.Node, key: str) -> Any:
        place = f"line {node.start_mark.line + 1}: {key}".rstrip(": ")
        if next(self._values) > _MAX_VALUES:
            raise InputError(f"holds more than {_MAX_VALUES:,} values")
        if not re.fullmatch(r"tag:yaml\.org,2002:(str|seq|map|int|float)", node.tag):
            raise InputError(f"{place}: the tag {node.tag} is not allowed")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            items = [self.convert(item, key) for item in node.value]
            flat = node.flow_style and all(isinstance(item, str) for item in items)
            if flat and self._decimal_commas:
                source = self._text[node.start_mark.index : node.end_mark.index]
                check_commas(re.sub(r"""#.*|"[^"]*"|'[^']*'""", "", source), f"{place}: ")
            return items
        assert isinstance(node, yaml.ScalarNode)
        return None if not node.style and node.value in ("", "~", "null") else node.value

    def _mapping(self, node: yaml.MappingNode, parent: str) -> dict[str, Any]:
        content: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be a name")
            key = key_node.value.strip()
            path = f"{parent}.{key}".lstrip(".")
            if key in content:
                where = "" if lines[key] == line else f", on lines {lines[key]} and {line}"
                raise InputError(f"{path} is given twice{where}")
            content[key], lines[key] = self.convert(value_node, path), line
        return content
