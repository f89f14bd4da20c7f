"""Reads a formula such as `${vars.q}**2/2` into steps of arithmetic. Nothing in it is executed."""

import ast
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from motiflab.errors import UserError, suggest
from motiflab.sweep.arithmetic import ARITHMETIC, DISTRIBUTIONS, FUNCTIONS, Numbers, Range

MOST_LETTERS = 1000
MOST_STEPS = 300
"""Numbers and operations of one key, with those of the formulas that it refers to."""

_LEAF = re.compile(
    r"""\$\{\s*(?P<key>[^${}]+?)\s*\}"""
    r"""|\battr\s*\(\s*(?:'(?P<a>[^']+)'|"(?P<b>[^"]+)"|(?P<c>[^()'"${},]+?))\s*\)"""
)
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_SWEEPS = ("range", "linspace", "logspace", "choice", "glob")
_LEAVES = ("key", "attr", "chance")
_HINTS = {"^": " Write a power as **.", "$": " Write a key as ${KEY}, within single quotes."}


class Chance(NamedTuple):
    """The uniform number behind one distribution."""

    key: str
    """In whose formula it stands."""
    number: int
    """Which of that formula's distributions it serves."""


class Attribute(NamedTuple):
    """An `attr(name)`."""

    key: str
    """In whose formula it stands."""
    name: str


class Instruction(NamedTuple):
    """One step of a formula."""

    operation: str
    """One of `ARITHMETIC`, or "number", "key", "attr" or "chance"."""
    operand: Any
    """The positions of the arguments; or the number, the key, the Attribute or the Chance."""


@dataclass(frozen=True)
class Formula:
    """The arithmetic that gives a key its value. The last step is the result."""

    key: str
    text: str
    steps: tuple[Instruction, ...]

    def leaves(self, kind: str) -> list[Any]:
        """What it takes from outside, of the kind "key", "attr" or "chance"."""
        return list(dict.fromkeys(step.operand for step in self.steps if step.operation == kind))

    @property
    def is_scattered(self) -> bool:
        return any(step.operation in ("attr", "chance") for step in self.steps)

    def compute(self, leaves: Mapping[Any, Numbers]) -> Numbers:
        return self._run(leaves, lambda number: number, lambda name: ARITHMETIC[name].compute)

    def range_over(self, leaves: Mapping[Any, Range]) -> Range:
        """A range that holds every result. It is too wide if a leaf occurs more than once."""
        return self._run(leaves, lambda x: (x, x), lambda name: ARITHMETIC[name].range_of)

    def _run(
        self,
        leaves: Mapping[Any, Any],
        constant: Callable[[float], Any],
        function: Callable[[str], Callable[..., Any]],
    ) -> Any:
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for operation, operand in self.steps:
                if operation == "number":
                    results.append(constant(operand))
                elif operation in _LEAVES:
                    results.append(leaves[operand])
                else:
                    results.append(function(operation)(*(results[i] for i in operand)))
        return results[-1]


def link(key: str, texts: Mapping[str, str]) -> Formula:
    """`key`'s formula with the others of `texts` worked in, each once. They hold no circle."""
    steps: list[Instruction] = []
    ends: dict[str, int] = {}

    def add(name: str) -> int:
        if name not in ends:
            moved: list[int] = []
            for operation, operand in parse_formula(name, texts[name]).steps:
                if operation == "key" and operand in texts:
                    moved.append(add(operand))
                    continue
                arguments = tuple(moved[i] for i in operand) if operation in ARITHMETIC else operand
                moved.append(len(steps))
                steps.append(Instruction(operation, arguments))
            ends[name] = moved[-1]
        if len(steps) > MOST_STEPS:
            raise _too_long(key)
        return ends[name]

    add(key)
    return Formula(key, texts[key], tuple(steps))


@lru_cache(maxsize=1024)
def parse_formula(key: str, text: str) -> Formula:
    """Raises UserError unless `text` is a formula."""
    if len(text) > MOST_LETTERS:
        raise UserError(
            f"{key}: the formula has {len(text):,} characters, and the limit is "
            f"{MOST_LETTERS:,}. Shorten it."
        )
    return Formula(key, str(text), _Parser(key, text).steps())


def _too_long(key: str) -> UserError:
    return UserError(
        f"{key}: its formula, with those that it refers to, has more than {MOST_STEPS} numbers "
        "and operations. Simplify it, or compute the values yourself and give points=FILE."
    )


class _Parser:
    """Python's own parser finds the structure, and only arithmetic is taken from it."""

    def __init__(self, key: str, text: str) -> None:
        self._key, self._text = key, text
        self._steps: list[Instruction] = []
        self._leaves = {"pi": Instruction("number", math.pi)}

    def steps(self) -> tuple[Instruction, ...]:
        if re.search(r"(?<!\w)_", _LEAF.sub("", self._text)):
            raise self._fault("'_' begins no name. Write a key as ${KEY}.")
        source = " ".join(_LEAF.sub(self._name_leaf, self._text).replace("−", "-").split())
        if odd := re.search(r"[^A-Za-z0-9_.+\-*/(),= ]", source):
            raise self._fault(f"{odd[0]!r} has no place in a formula.{_HINTS.get(odd[0], '')}")
        try:
            if re.search(r"(?<![\w.])[\d.]+(?![eE][-+]?\d)[A-Za-z]", source):
                raise SyntaxError
            tree = ast.parse(source, mode="eval")
        except (SyntaxError, MemoryError, RecursionError):
            raise self._fault(
                "this is no formula. Check its brackets, and write each product with *."
            ) from None
        if sum(isinstance(node, ast.expr) for node in ast.walk(tree)) > MOST_STEPS:
            raise _too_long(self._key)
        self._visit(tree.body)
        return tuple(self._steps)

    def _name_leaf(self, match: re.Match[str]) -> str:
        name = f"_{len(self._leaves)}"
        attribute = Attribute(self._key, match["a"] or match["b"] or match["c"])
        leaf = Instruction("key", match["key"]) if match["key"] else Instruction("attr", attribute)
        self._leaves[name] = leaf
        return f" {name} "

    def _add(self, operation: str, operand: Any) -> int:
        self._steps.append(Instruction(operation, operand))
        return len(self._steps) - 1

    def _visit(self, node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if not abs(number) < 1e308:
                    raise self._fault("a number in it is too large.")
                return self._add("number", float(number))
            case ast.Name(id=name) if name in self._leaves:
                return self._add(*self._leaves[name])
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self._visit(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._add("negative", (self._visit(operand),))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return self._add(_OPERATORS[type(op)], (self._visit(left), self._visit(right)))
            case ast.Call(func=ast.Name(id=name)) if name not in self._leaves:
                return self._call(name, node)
            case ast.Name() | ast.Attribute() if "_" not in (name := ast.unparse(node))[:1]:
                key = name if "." in name else f"vars.{name}"
                raise self._fault(f"'{name}' means nothing here. Write a key as ${{{key}}}.")
        raise self._fault("a formula holds only numbers, ${KEY}, + - * / ** and functions.")

    def _call(self, name: str, node: ast.Call) -> int:
        if name in _SWEEPS:
            raise self._fault(
                f"{name} cannot stand in a formula. Sweep a number of your own, as in "
                f"'vars.x={name}(…)', and write ${{vars.x}} here."
            )
        if name == "attr":
            raise self._fault("write it as attr(NAME), with the name of one attribute.")
        if not (function := FUNCTIONS.get(name) or DISTRIBUTIONS.get(name)):
            known = [*FUNCTIONS, *DISTRIBUTIONS, "attr", *_SWEEPS]
            raise self._fault(f"there is no function '{name}'. {suggest(name, known)}")
        named = {keyword.arg: keyword.value for keyword in node.keywords}
        rest = function.arguments[len(node.args) :]
        too_many = len(node.args) > len(function.arguments) and name not in ("min", "max")
        if too_many or set(named) != set(rest) or len(named) < len(node.keywords):
            raise self._fault(f"write it as {name}({','.join(function.arguments)}).")
        arguments = [self._visit(each) for each in (*node.args, *(named[each] for each in rest))]
        if name in DISTRIBUTIONS:
            earlier = sum(step.operation == "chance" for step in self._steps)
            return self._add(name, (*arguments, self._add("chance", Chance(self._key, earlier))))
        while len(arguments) > 2:
            arguments[:2] = [self._add(name, tuple(arguments[:2]))]
        return self._add(name, tuple(arguments))

    def _fault(self, cause: str) -> UserError:
        return UserError(f"{self._key}={self._text}: {cause}")
