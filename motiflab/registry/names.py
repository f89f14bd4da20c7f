"""The kinds of plugin, what a plugin may be called, and which names a user cannot take."""

import re

from motiflab.errors import UserError, suggest

KINDS = ("model", "motif", "coupling", "noise", "stimulus", "metric", "scheme", "study")

_PLURALS = {"stimuli": "stimulus", "studies": "study"}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
_NOT_TEXT_IN_CONFIG = {"true", "false", "null", "inf", "nan"}

# The built-ins of version 0.1.0. Never add one: a user may have had that name first.
_RESERVED = {
    "model": """double_well fitzhugh_nagumo hindmarsh_rose hodgkin_huxley izhikevich lambda_omega
        lif morris_lecar""",
    "motif": """barabasi_albert chain embedded erdos_renyi file inline pair ring single
        watts_strogatz ffl_t1 ffl_t2 ffl_t3 ffl_t4 ffl_t5 ffl_t6 ffl_t7 ffl_t8 simple_t1 simple_t2
        simple_t3 simple_t4 simple_t5 simple_t6 simple_t7 simple_t8 triad_021C triad_021D triad_021U
        triad_030C triad_030T triad_111D triad_111U triad_120C triad_120D triad_120U triad_201
        triad_210 triad_300""",
    "coupling": "chemical chemical_electrical diffusive electrical",
    "noise": "common correlated multiplicative ornstein_uhlenbeck white",
    "stimulus": "constant none sine step",
    "metric": """amplitude clustering coherence_factor cv entropy_index fano_factor fourier_response
        interval_density kuramoto path_length peak_sharpness phase_coherence phase_density
        phase_difference psd rate rms_deviation snr spike_correlation""",
    "scheme": "euler heun",
}


def is_reserved(kind: str, name: str) -> bool:
    """Whether the built-in of this name keeps it. Any later built-in gives way to a user's."""
    return kind == "study" or name in _RESERVED[kind].split()


def check_name(name: str) -> None:
    """Names become config values, parts of keys, and variables of the results file."""
    if not _NAME.fullmatch(name) or name.lower() in _NOT_TEXT_IN_CONFIG:
        raise UserError(
            f"{name!r} cannot name a plugin. Use up to 64 letters a-z, digits and underscores, "
            f"starting with a letter, and none of {', '.join(sorted(_NOT_TEXT_IN_CONFIG))}."
        )


def kind_named(word: str) -> str:
    """The kind that a user means, who may have typed the plural."""
    kind = word if word in KINDS else _PLURALS.get(word, word.removesuffix("s"))
    if kind not in KINDS:
        raise UserError(f"'{word}' is no kind of plugin. {suggest(word, KINDS)}")
    return kind
