"""An explanation as JSON."""

from fractions import Fraction

from hdstore.explanation import Explanation
from hdstore.explanation.derivation import Step
from hdstore.parser.results import ChartEntry, Factor
from hdstore.render.results import finite, json_line, result_record

_FACTOR_KEYS = (
    *("view", "event", "value", "span", "count", "total", "level"),
    *("head", "rule", "slot", "dependent", "label", "dependent_label"),
)


def explanation_json(explanation: Explanation, derivation: bool = False) -> str:
    record = result_record(explanation.result) | {"head_words": explanation.head_words}
    for name in ("factors", "only_best", "only_second"):
        record[name] = list(map(_factor, getattr(explanation, name)))
    record["chart"] = list(map(_entry, explanation.chart))
    for name in ("fraction", "second_fraction", "sentence_fraction"):
        record |= _exact(name, getattr(explanation, name))
    if derivation:
        record["derivation"] = list(map(_step, explanation.derivation))
    return json_line(record)


def _factor(factor: Factor) -> dict[str, object]:
    return {key: getattr(factor, key) for key in _FACTOR_KEYS}


def _entry(entry: ChartEntry) -> dict[str, object]:
    return {
        "start": entry.start,
        "end": entry.end,
        "label": entry.label,
        "logprob": finite(entry.logprob),
        "posterior": entry.posterior,
        "best": finite(entry.best),
        "rule": entry.rule,
        "splits": entry.splits,
    }


def _step(step: Step) -> dict[str, object]:
    return {
        "rule": step.rule,
        "form": step.form,
        "logprob": finite(step.logprob),
        "running_logprob": finite(step.running_logprob),
    } | _exact("running_fraction", step.running_fraction)


def _exact(key: str, fraction: Fraction | None) -> dict[str, object]:
    return {} if fraction is None else {key: str(fraction)}
