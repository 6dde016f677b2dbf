"""`--set PATH=VALUE`: change one value of the tree before it is read."""

from dataclasses import replace

from fuzzytp.errors import Fault, Findings, InputError, suggestion
from fuzzytp.scenario.document import Document
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.read_nodes import NODE_KINDS, NodeKind, as_mapping, read_items
from fuzzytp.scenario.read_objectives import OBJECTIVE_KEYS
from fuzzytp.scenario.read_table import FILE_KEYS, names_file
from fuzzytp.scenario.tree import Mapping, Node, Sequence, Text, from_python
from fuzzytp.scenario.yaml_tree import parse_yaml
from fuzzytp.size_limits import MAX_NESTING


def edit(document: Document, path: str, value: object, flag: str = "--set") -> Document:
    """A copy with `value` at `path`. Text is read as YAML. Aliased nodes are never changed."""
    origin, findings = f"{flag} {path}", Findings()
    node = parse_yaml(value, origin, findings) if isinstance(value, str) else None
    findings.raise_faults()
    node = _without_lines(node) if node else from_python(value, origin)
    steps = path.split(".")
    if not all(steps) or len(steps) > MAX_NESTING:
        raise InputError(Fault("write a path of keys, such as `sources.Leeds`", origin))
    root = _Editor(document, node, origin).put(document.root, (), steps)
    return replace(document, root=root)


def _without_lines(node: Node) -> Node:
    if node.line is not None:
        node.line = None
        if isinstance(node, Mapping | Sequence):
            for child in node.entries.values() if isinstance(node, Mapping) else node.items:
                _without_lines(child)
    return node


class _Editor:
    def __init__(self, document: Document, value: Node, origin: str) -> None:
        self.document = document
        self.value = value
        self.origin = origin
        self.root = Field(document.root, Findings())

    def put(self, node: Node | None, key: tuple[str, ...], steps: list[str]) -> Node:
        # Inside a stage, keys mean what they mean at the top.
        place = key[2:] if key[:1] == ("stages",) else key
        kind = NODE_KINDS.get(place[0]) if place else None
        if kind and len(place) == 2 and node is not None:
            node, steps = self._long_form(node, kind, steps)
        if not steps:
            return self.value
        if node is None or (isinstance(node, Text) and node.is_null):
            node = Mapping(self.origin, None, {}, {})
        elif kind and len(place) == 1:
            node = self._node_set(node, kind)
        elif place[:1] == ("objectives",) and len(place) == 2:
            node, steps = self._spelled_out(node, steps)
        elif place == ("method", "defuzzify") and isinstance(node, Text):
            node = Mapping(node.file, node.line, {"costs": node, "limits": node}, {})
        if isinstance(node, Sequence):
            return self._put_in_list(node, key, steps)
        if not isinstance(node, Mapping) or ("file" in node.entries and steps[0] not in FILE_KEYS):
            what = "a table file" if names_file(Field(node, self.root.findings)) else "one value"
            raise self._error(f"`{'.'.join(key)}` is {what}, without parts; set it whole")
        name, rest = _longest_match(steps, list(node.entries))
        is_name = len(place) == 1 and (kind or (place == key == ("objectives",)))
        if is_name and node.entries and name not in node.entries:
            raise self._error(f"`{place[0]}` has no `{name}`; {suggestion(name, node.entries)}")
        child = self.put(node.entries.get(name), (*key, name), rest)
        return replace(node, entries=node.entries | {name: child})

    def _error(self, message: str) -> InputError:
        return InputError(Fault(message, self.origin))

    def _node_set(self, node: Node, kind: NodeKind) -> Node:
        items = read_items(self.root.entries().get("items"), self.root.findings)
        return as_mapping(Field(node, self.root.findings), kind, items, self.document).node

    def _long_form(self, node: Node, kind: NodeKind, steps: list[str]) -> tuple[Node, list[str]]:
        """Setting a node's limit keeps its budget, and the other way round."""
        own = {kind.limit, kind.extra}
        is_long = isinstance(node, Mapping) and own & node.entries.keys()
        if steps and steps[0] in own:
            return (
                node if is_long else Mapping(node.file, node.line, {kind.limit: node}, {})
            ), steps
        replaces_all = isinstance(self.value, Mapping) and own & self.value.entries.keys()
        return node, ([kind.limit, *steps] if is_long and not replaces_all else steps)

    def _spelled_out(self, node: Node, steps: list[str]) -> tuple[Node, list[str]]:
        if not (isinstance(node, Mapping) and node.entries.keys() & set(OBJECTIVE_KEYS)):
            node = Mapping(node.file, node.line, {"per_unit": node}, {})
        names = {*self._names("sources"), *self._names("conveyances"), *self._names("items")}
        in_table = steps[0] not in OBJECTIVE_KEYS and (steps[0] in names or steps[0].isdecimal())
        return node, (["per_unit", *steps] if in_table else steps)

    def _names(self, key: str) -> list[str]:
        field = self.root.entries().get(key)
        if field is None or key == "items":
            return list(read_items(field, self.root.findings))
        return list(Field(self._node_set(field.node, NODE_KINDS[key]), field.findings).keys)

    def _put_in_list(self, node: Sequence, key: tuple[str, ...], steps: list[str]) -> Node:
        """An entry is named by its source, destination or stage, or numbered from 1."""
        if key == ("stages",):
            stages = [n.entries.get("name") if isinstance(n, Mapping) else n for n in node.items]
            names = [name.text if isinstance(name, Text) else "" for name in stages]
        elif {"objectives", "routes"} & set(key):
            above = self.document.find(key[:-1])[0]
            in_row = key[-1] in self._names("sources") or isinstance(above, Sequence)
            names = self._names("destinations" if in_row else "sources")
        else:
            names = []
        names = names if len(names) == len(node.items) else []
        name, rest = _longest_match(steps, names)
        if name in names:
            at = names.index(name)
        elif name.isdecimal() and 1 <= int(name) <= len(node.items):
            at = int(name) - 1
        else:
            remedy = suggestion(name, names) if names else f"use 1 to {len(node.items)}"
            raise self._error(f"`{'.'.join(key)}` has no `{name}`; {remedy}")
        items = list(node.items)
        items[at] = self.put(items[at], (*key, name), rest)
        return replace(node, items=items)


def _longest_match(steps: list[str], names: list[str]) -> tuple[str, list[str]]:
    """Names may hold dots, as `St. Ives` does."""
    for length in range(len(steps), 1, -1):
        if ".".join(steps[:length]) in names:
            return ".".join(steps[:length]), steps[length:]
    return steps[0], steps[1:]
