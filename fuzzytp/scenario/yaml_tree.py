"""YAML text to a tree, from the parser's events.

PyYAML's own loaders would read `NO` as false and `010` as 8, let a repeated key win, and recurse
without limit. Nothing here constructs objects, so loading cannot run code.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from fuzzytp.errors import Fault, Findings, InputError
from fuzzytp.scenario.tree import Mapping, Node, Sequence, Text
from fuzzytp.size_limits import MAX_NESTING, MAX_ROUTES

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
# The format closes a route with a lone dash, which YAML takes for the start of a list.
LONE_DASH = re.compile(r"([:,\[][ \t]*)-(?=[ \t]*(?:[,\]}]|$|#))", re.MULTILINE)
THOUSANDS_HEAD = re.compile(r"[-+]?\d{1,3}")
THOUSANDS_TAIL = re.compile(r"\d{3}(\.\d*)?")


def parse_yaml(text: str, file: str, findings: Findings) -> Node:
    while True:
        try:
            return _Builder(file, findings).build(text)
        except yaml.MarkedYAMLError as error:
            lines = text.split("\n")
            at = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
            if not LONE_DASH.search(lines[at]):
                raise InputError(_syntax_fault(error, lines, at, file)) from None
            text = "\n".join([*lines[:at], LONE_DASH.sub(r"\1~", "\n".join(lines[at:]))])
        except (yaml.YAMLError, UnicodeError):
            bad = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text)
            line = text.count("\n", 0, bad.start()) + 1 if bad else None
            message = "holds a control character that YAML does not allow; delete it"
            raise InputError(Fault(message, file, line)) from None


def _syntax_fault(error: yaml.MarkedYAMLError, lines: list[str], at: int, file: str) -> Fault:
    if re.match(r" *\t", lines[at]):
        return Fault("this line is indented with a tab; YAML needs spaces", file, at + 1)
    context = ""
    if error.context and error.context_mark and error.context_mark.line != at:
        context = f" ({error.context} that starts on line {error.context_mark.line + 1})"
    remedy = "check the indentation, brackets and quotes, and quote text that holds `: `"
    return Fault(f"not valid YAML: {error.problem}{context}; {remedy}", file, at + 1)


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not come yet."""

    event: Any
    children: list[Node] = field(default_factory=list)
    size: int = 1
    depth: int = 1
    scalar_end: int = -2
    spaced: bool = False
    tight: list[int] = field(default_factory=list)
    """Children that follow a bare comma, as the 000 of 1,000 does."""


class _Builder:
    def __init__(self, file: str, findings: Findings) -> None:
        self.file = file
        self.findings = findings
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.aliased = 0
        self.stack = [_Open(None)]

    def build(self, text: str) -> Node:
        for event in yaml.parse(text, LOADER):
            if type(event) is yaml.ScalarEvent:
                self._scalar(event)
            elif isinstance(event, yaml.CollectionStartEvent):
                self._check_tag(event)
                self._check_depth(1, event)
                self.stack.append(_Open(event))
            elif isinstance(event, yaml.CollectionEndEvent):
                self._close(self.stack.pop())
            elif isinstance(event, yaml.AliasEvent):
                self._alias(event)
        documents = [n for n in self.stack[0].children if not (isinstance(n, Text) and n.is_null)]
        if len(documents) > 1:
            message = "a second YAML document starts here; keep one scenario in a file"
            raise InputError(Fault(message, self.file, documents[1].line))
        return documents[0] if documents else Text(self.file, 1, "")

    def _error(self, message: str, event: Any) -> InputError:
        return InputError(Fault(message, self.file, event.start_mark.line + 1))

    def _check_tag(self, event: Any) -> None:
        if event.tag not in PLAIN_TAGS:
            raise self._error(f"the tag `{event.tag}` means nothing in a scenario; drop it", event)

    def _check_depth(self, more: int, event: Any) -> None:
        if len(self.stack) - 1 + more > MAX_NESTING:
            raise self._error(f"nested more than {MAX_NESTING} deep; check the brackets", event)

    def _scalar(self, event: Any) -> None:
        if event.tag is not None:
            self._check_tag(event)
        top, start = self.stack[-1], event.start_mark
        if start.index == top.scalar_end + 1:
            top.tight.append(len(top.children))
        elif top.scalar_end >= 0:
            top.spaced = True
        top.scalar_end = event.end_mark.index
        node = Text(self.file, start.line + 1, event.value, bool(event.style))
        top.children.append(node)
        top.size += 1
        if event.anchor:
            self.anchors[event.anchor] = node, 1, 0

    def _alias(self, event: Any) -> None:
        if event.anchor not in self.anchors:
            raise self._error(f"`*{event.anchor}` needs a finished `&{event.anchor}` above", event)
        node, size, depth = self.anchors[event.anchor]
        self._check_depth(depth, event)
        self.aliased += size
        if self.aliased > MAX_ROUTES:
            raise self._error(
                f"aliases expand to more than {MAX_ROUTES:,} values; use table files", event
            )
        self._add(node, size, depth)

    def _add(self, node: Node, size: int, depth: int) -> None:
        top = self.stack[-1]
        top.children.append(node)
        top.size += size
        top.depth = max(top.depth, depth + 1)
        top.scalar_end = -2

    def _close(self, done: _Open) -> None:
        line = done.event.start_mark.line + 1
        is_mapping = isinstance(done.event, yaml.MappingStartEvent)
        children = done.children
        if done.event.flow_style:
            if not is_mapping:
                self._check_thousands(done)
            children = self._join_parentheses(children, is_mapping)
        node = self._mapping(children, line) if is_mapping else Sequence(self.file, line, children)
        if done.event.anchor:
            self.anchors[done.event.anchor] = node, done.size, done.depth
        self._add(node, done.size, done.depth)

    def _check_thousands(self, done: _Open) -> None:
        for at in done.tight:
            head, tail = done.children[at - 1], done.children[at]
            assert isinstance(head, Text) and isinstance(tail, Text)
            if not (THOUSANDS_HEAD.fullmatch(head.text) and tail.text[:1].isdigit()):
                continue
            grouped = THOUSANDS_TAIL.fullmatch(tail.text)
            if (grouped and tail.text[0] == "0") or (done.spaced and grouped):
                remedy = f"write {head.text}{tail.text}, or put a space after the comma"
                message = f"`{head.text},{tail.text}` reads as two numbers; {remedy}"
                self.findings.refuse(Fault(message, self.file, head.line))

    def _join_parentheses(self, children: list[Node], is_mapping: bool) -> list[Node]:
        """Inside brackets, YAML cuts `(1, 2, 3)` at its commas. Put it together again."""
        joined: list[Node] = []
        points: list[Node] | None = None
        for at, child in enumerate(children):
            text = child.text if isinstance(child, Text) and not child.quoted else None
            if points is None:
                is_key = is_mapping and at % 2 == 0
                if text and text[0] == "(" and ")" not in text and not is_key:
                    points = [Text(self.file, child.line, text[1:].strip())]
                else:
                    joined.append(child)
            elif text is None:
                break
            elif not is_mapping or at % 2 == 0:
                points.append(Text(self.file, child.line, text.removesuffix(")").strip()))
            elif text:
                break
            # In a mapping each later point is a key, followed by an empty value.
            last = children[at - 1] if is_mapping else child
            ends = isinstance(last, Text) and last.text.endswith(")")
            if points and len(points) > 1 and ends and (not is_mapping or at % 2):
                joined.append(Sequence(self.file, points[0].line, points, parenthesised=True))
                points = None
        if points:
            raise InputError(Fault("a `(` is never closed; add `)`", self.file, points[0].line))
        return joined

    def _mapping(self, children: list[Node], line: int) -> Mapping:
        own, merged = Mapping(self.file, line, {}, {}), []
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, Text):
                self.findings.refuse(Fault("a key must be text; quote it", self.file, key.line))
            elif key.text == "<<" and not key.quoted:
                merged += value.items if isinstance(value, Sequence) else [value]
            elif key.text in own.entries:
                first = own.key_lines[key.text]
                message = f"`{key.text}` is given twice, first on line {first}; keep one"
                self.findings.refuse(Fault(message, self.file, key.line, self._path(key.text)))
            else:
                own.entries[key.text], own.key_lines[key.text] = value, key.line
        whole = Mapping(self.file, line, {}, {})
        for part in merged:
            if not isinstance(part, Mapping):
                raise InputError(Fault("`<<` merges mappings only", self.file, line))
            whole.entries |= {k: v for k, v in part.entries.items() if k not in whole.entries}
            whole.key_lines = part.key_lines | whole.key_lines
        whole.entries |= own.entries
        whole.key_lines |= own.key_lines
        return whole

    def _path(self, key: str) -> str:
        above = [
            frame.children[-1]
            for frame in self.stack
            if isinstance(frame.event, yaml.MappingStartEvent) and len(frame.children) % 2
        ]
        return ".".join([*(node.text for node in above if isinstance(node, Text)), key])
