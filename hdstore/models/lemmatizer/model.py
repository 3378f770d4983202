"""Gives each tagged word its lemma.

A word that was seen with its tag gets its commonest lemma. Any other gets the lemma that maximizes

    P(start edit | tag, prefix) P(end edit | tag, suffix) P(capitals | tag, the word's) * bonus

where the bonus is 1 unless some word with that tag had that lemma. Each P is interpolated along
its contexts, first among all words with the tag and then among those with the subtag too.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import nlargest
from operator import itemgetter

from sqlalchemy import Connection

from hdstore.models.lemmatizer import edits
from hdstore.models.lemmatizer.edits import CAPITALS, END, NO_EDIT, START, Edit
from hdstore.models.settings import STRENGTH
from hdstore.resources import query_text
from hdstore.store.sqlite.connections import driver
from hdstore.text.words import normalize
from hdstore.trees.annotation import parse_feats

_REMEMBERED = 30_000  # entries in each cache
_BEAM = 4  # edits tried at either end of a word

_SETTING = "SELECT (SELECT value FROM settings WHERE name = ?)"
_SHARES = """
    SELECT removed, added, share, weight FROM edit_shares
    WHERE part = ? AND tag = ? AND subtag = ? AND context = ?
"""
_BONUS = "SELECT bonus FROM known_lemmas WHERE lemma = ? AND tag = ? LIMIT 1"

Word = tuple[str, str, str | None, str | None, bool]  # form, UPOS, XPOS, features, is it first?
Estimate = tuple[dict[Edit, float], float]  # each edit's share, and the weight that is left over


class Lemmatizer:
    """Reads one state of a store. Keep it from batch to batch, as it remembers what it has read."""

    def __init__(self, connection: Connection) -> None:
        self._execute = execute = driver(connection).execute
        self._has_lemmas = bool(execute("SELECT 1 FROM word_lemmas LIMIT 1").fetchall())
        for name in "lemma_prior", "lemma_bonus":
            STRENGTH.require(name, execute(_SETTING, [name]).fetchone()[0])
        (greatest,) = execute(_SETTING, ["lemma_bonus"]).fetchone()
        self._greatest_bonus = max(greatest, 1)
        remember = lru_cache(_REMEMBERED)
        self._lemma = remember(self._find_lemma)
        self._estimate = remember(self._read_estimate)
        self._subtag = remember(lambda xpos, feats: edits.subtag(xpos, parse_feats(feats)))

    def lemmas(self, words: Sequence[Word]) -> list[str | None]:
        """None for every word if the counted trees have no lemmas."""
        return [self._lemma(*word) if self._has_lemmas else None for word in words]

    def _find_lemma(
        self, form: str, tag: str, xpos: str | None, feats: str | None, opens_sentence: bool
    ) -> str:
        word, subtag = normalize(form), self._subtag(xpos, feats)
        folded = edits.fold(word)
        asked = {"folded": folded, "tag": tag, "word": word, "subtag": subtag}
        seen = self._execute(query_text("lookups/commonest_lemma"), asked).fetchall()
        if seen and seen[0][1]:
            return str(seen[0][0])
        chains = edits.contexts(word, opens_sentence)
        if seen:  # but with other capitals
            in_lower_case = [(edits.fold(seen[0][0]), 1.0)]
        else:
            in_lower_case = list(self._edited(folded, tag, subtag, chains))
        lemmas: dict[str, float] = {}
        for (_, style), q in self._probabilities(CAPITALS, tag, "", chains[CAPITALS]).items():
            for lower, p in in_lower_case:
                lemma = edits.capitalized(lower, style, word)
                lemmas[lemma] = lemmas.get(lemma, 0) + p * q
        return self._best(lemmas, tag) or word

    def _edited(
        self, folded: str, tag: str, subtag: str, chains: dict[str, tuple[str, ...]]
    ) -> Iterator[tuple[str, float]]:
        def likeliest(part: str) -> list[tuple[Edit, float]]:
            has = folded.startswith if part == START else folded.endswith
            found = self._probabilities(part, tag, subtag, chains[part]).items()
            return nlargest(_BEAM, [one for one in found if has(one[0][0])], itemgetter(1))

        ends = likeliest(END)
        for start, p in likeliest(START):
            for end, q in ends:
                if lemma := edits.edited(folded, start, end):
                    yield lemma, p * q

    def _best(self, lemmas: dict[str, float], tag: str) -> str | None:
        best, highest = None, 0.0
        for lemma, p in sorted(lemmas.items(), key=itemgetter(1), reverse=True):
            if p * self._greatest_bonus <= highest:
                break
            (bonus,) = self._execute(_BONUS, (lemma, tag)).fetchone() or (1,)
            if p * bonus > highest:
                best, highest = lemma, p * bonus
        return best

    def _probabilities(
        self, part: str, tag: str, subtag: str, chain: tuple[str, ...]
    ) -> dict[Edit, float]:
        estimate = _interpolated(self._estimate(part, tag, "", chain), ({NO_EDIT[part]: 1}, 0))
        if subtag:
            estimate = _interpolated(self._estimate(part, tag, subtag, chain[1:]), estimate)
        return estimate[0]

    def _read_estimate(self, part: str, tag: str, subtag: str, chain: tuple[str, ...]) -> Estimate:
        """Leaves out the edits that no word with the last context could undergo."""
        if not chain:
            return {}, 1.0
        before, left_over = self._estimate(part, tag, subtag, chain[:-1])
        context = chain[-1]
        if part != CAPITALS:
            has = str.startswith if part == START else str.endswith
            before = {
                edit: p
                for edit, p in before.items()
                if has(context, edit[0]) or has(edit[0], context)
            }
        if not (rows := self._execute(_SHARES, (part, tag, subtag, context)).fetchall()):
            return before, left_over
        shares = {(removed, added): share for removed, added, share, _ in rows}
        return _interpolated((shares, rows[0][3]), (before, left_over))


def _interpolated(specific: Estimate, general: Estimate) -> Estimate:
    shares, weight = specific
    mixed = {edit: weight * p for edit, p in general[0].items()}
    for edit, share in shares.items():
        mixed[edit] = mixed.get(edit, 0) + share
    return mixed, weight * general[1]
