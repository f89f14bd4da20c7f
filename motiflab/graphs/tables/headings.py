"""What a column's heading, or a matrix's corner, says that it holds."""

import re
from functools import lru_cache

_ROLES = {
    "source": {"source", "sources", "src", "pre", "presynaptic", "from", "sender", "origin"},
    "target": {
        *("target", "targets", "tgt", "dst", "dest", "destination"),
        *("post", "postsynaptic", "to", "receiver"),
    },
    "weight": {"weight", "weights"},
    "value": {"value", "strength", "w"},
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words}
_FILLERS = {"node", "neuron", "cell", "id", "name", "edge", "synaptic", "root", "pt"}


@lru_cache(maxsize=1024)
def _words(heading: str) -> tuple[str, ...]:
    unitless = re.sub(r"\([^()]*\)|\[[^][]*]", "", heading)
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unitless).casefold())
    return tuple(word for word in words if word not in _FILLERS)


def role(heading: str) -> str | None:
    """`source`, `target`, `weight`, or `value` for what is a weight if nothing else is."""
    words = _words(heading)
    return _ROLE_OF.get(words[0]) if len(words) == 1 else None


def names_both_ends(corner: str) -> bool:
    return bool(corner_rows(corner)) and len(_words(corner)) == 2


def corner_rows(corner: str) -> str | None:
    """What the rows are, from `pre/post`, `to\\from`, or just `source`."""
    roles = [_ROLE_OF.get(word) for word in _words(corner)]
    # An arrow or a bracket may mean the opposite of the order.
    if re.search(r"[<>→←↓↑()[\]]", corner) and not re.fullmatch(r"\w+ ?↓\W*\w+ ?→", corner):
        return None
    known = (["source"], ["target"], ["source", "target"], ["target", "source"])
    return roles[0] if roles in known else None
