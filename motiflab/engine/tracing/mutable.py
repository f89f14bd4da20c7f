"""What a plugin's method holds in the place of an array: a symbol that can change in place."""

from typing import Any

import numpy as np

from motiflab.api.recording import authors_place
from motiflab.api.symbols import Symbol, lift, node, substitute, walk
from motiflab.errors import AuthorError


class Mutable(Symbol):
    """Every name for it sees a change, as with `out=x` and `x[x < 0] = 0` on arrays.

    `x += 1` changes an array's other names but not a float's, and its author may mean either.
    So it gives a new object, and the old one may not be read again.
    """

    __slots__ = ("_changed_at", "current")

    def __init__(self, symbol: Symbol) -> None:
        self.current, self._changed_at = symbol, ""

    def __getattr__(self, name: str) -> Any:
        if name not in Symbol.__slots__:
            raise AttributeError(f"a state has no attribute '{name}' in an equation")
        return getattr(self.current, name)

    def settled(self) -> Symbol:
        if self._changed_at:
            raise AuthorError(
                f"an operator such as += ({self._changed_at}) changes a value that is then read "
                "by another name. An array would show the change, and a float would not. Write "
                "x = x + y to keep the old value, or np.add(x, y, out=x) to change it."
            )
        return self.current

    def __copy__(self, _: Any = None) -> "Mutable":
        return Mutable(self.settled())

    __deepcopy__ = __copy__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        result = super().__array_ufunc__(ufunc, method, *inputs, **options)
        return _stored(result, options.get("out", [None])[0])

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        options = dict(options)
        out = options.pop("out", None)
        if function is np.nan_to_num and not options.get("copy", True):
            out = args[0]
        return _stored(super().__array_function__(function, types, args, options), out)

    def __getitem__(self, mask: Any) -> "Mutable":
        """Only for an assignment under the same mask, as in `y[low] = f(x[low])`."""
        return Mutable(node("masked", self.settled(), _mask(mask)))

    def __setitem__(self, mask: Any, value: Any) -> None:
        mask, value = _mask(mask), lift(value)
        whole = {s: s.args[0] for s in walk([value]) if s.op == "masked" and s.args[1] is mask}
        self.current = lift(np.where(mask, substitute([value], whole)[0], self))


def _in_place(name: str) -> Any:
    def operator(self: Mutable, other: Any) -> Any:
        result = getattr(self, f"__{name}__")(other)
        self._changed_at = authors_place()
        return result

    return operator


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor"):
    setattr(Mutable, f"__i{_name}__", _in_place(_name))


def _stored(result: Symbol, out: Any) -> Mutable:
    if not isinstance(out, Mutable):
        return Mutable(result)
    out.current = result if out.is_condition else result.as_number()
    return out


def _mask(key: Any) -> Symbol:
    if isinstance(key, Symbol) and key.is_condition:
        return key.settled()
    if key is ... or (isinstance(key, slice) and key == slice(None)):
        return lift(True)
    raise AuthorError("a state is one node's number, so only a condition can index it")


def require_whole(results: list[Symbol]) -> None:
    if any(part.op == "masked" for part in walk(results)):
        raise AuthorError("x[condition] may only be assigned to y[condition]: use np.where")
