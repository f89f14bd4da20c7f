"""What a plugin's method holds in the place of an array: a symbol that can change in place."""

from typing import Any

import numpy as np

from motiflab.api.recording import authors_place, remark
from motiflab.api.symbols import Symbol, lift, node, substitute, walk
from motiflab.errors import AuthorError


class _Storage:
    def __init__(self, symbol: Symbol, is_argument: bool) -> None:
        self.symbol, self.is_argument = symbol, is_argument


class Mutable(Symbol):
    """Every name for it sees a change, as with `out=x`, `x[x < 0] = 0` and `x += 1` on arrays.

    The last would leave other names alone if x were a float, so its author may mean either.
    It hands out a new object, which shows whether the old one is read again.
    """

    __slots__ = ("_changed_at", "_storage")

    def __init__(self, symbol: Symbol, is_argument: bool = False) -> None:
        self._storage, self._changed_at = _Storage(symbol, is_argument), ""

    def __getattr__(self, name: str) -> Any:
        if name not in Symbol.__slots__:
            raise AttributeError(f"a state has no attribute '{name}' in an equation")
        return getattr(self.current, name)

    @property
    def current(self) -> Symbol:
        return self._storage.symbol

    def settled(self) -> Symbol:
        if self._changed_at and self._storage.is_argument:
            raise AuthorError(
                f"an operator such as += changes an argument in place ({self._changed_at}), and "
                "it is read again here. Write x = x + … there, which leaves the argument alone."
            )
        if self._changed_at:
            remark(
                "an operator such as += also changes the value's other names, as on NumPy's "
                "arrays. If that is not meant, write x = x + …",
                self._changed_at,
            )
        return self._storage.symbol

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
        self._storage.symbol = lift(np.where(mask, substitute([value], whole)[0], self))

    def _update(self, result: Any) -> "Mutable":
        self._storage.symbol, self._changed_at = lift(result), authors_place()
        renamed = Mutable(self._storage.symbol)
        renamed._storage = self._storage
        return renamed


def _in_place(name: str) -> Any:
    return lambda self, other: self._update(getattr(self, f"__{name}__")(other))


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "and", "or", "xor"):
    setattr(Mutable, f"__i{_name}__", _in_place(_name))


def _stored(result: Symbol, out: Any) -> Mutable:
    if not isinstance(out, Mutable):
        return Mutable(result)
    out._storage.symbol = result if out.is_condition else result.as_number()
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
