"""Gives each tagged word its lemma.

A word that was seen with its tag gets its commonest lemma. Any other gets the lemma that maximizes

    P(start edit | tag, prefix) P(end edit | tag, suffix) P(capitals | tag, the word's) * bonus

where the bonus is 1 unless some word with that tag had that lemma. Each P is interpolated along
its contexts, first among all words with the tag and then among those with the subtag too.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter

from hdstore.models.lemmatizer import edits
from hdstore.models.lemmatizer.edits import CAPITALS, END, NO_EDIT, START, Chain, Edit
from hdstore.models.settings import STRENGTH
from hdstore.resources import query_text
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.text.words import normalize
from hdstore.trees.annotation import parse_feats

_REMEMBERED = 30_000  # entries in each cache
_LONGEST_AFFIX = 30

_SETTING = "SELECT (SELECT value FROM settings WHERE name = ?)"
_SHARES = """
    SELECT removed, added, share, weight FROM edit_shares
    WHERE part = ? AND tag = ? AND subtag = ? AND context = ?
"""
# Most words have no rows to choose between, and this is the quicker way to find that out.
_SEEN = "SELECT lemma, word = ? FROM word_lemmas WHERE folded = ? AND tag = ? LIMIT 2"
_BONUS = "SELECT bonus FROM known_lemmas WHERE lemma = ? AND tag = ? LIMIT 1"

Word = tuple[str, str, str | None, str | None, bool]  # form, UPOS, XPOS, features, is it first?


class Lemmatizer:
    """Reads one state of a store. Keep it from batch to batch, as it remembers what it has read."""

    def __init__(self, connection: AnyConnection) -> None:
        self._execute = execute = driver(connection).execute
        self._has_lemmas = bool(execute("SELECT 1 FROM word_lemmas LIMIT 1").fetchall())
        for name in "lemma_prior", "lemma_bonus":
            STRENGTH.require(name, execute(_SETTING, [name]).fetchone()[0])
        (greatest,) = execute(_SETTING, ["lemma_bonus"]).fetchone()
        self._greatest_bonus = max(greatest, 1)
        remember = lru_cache(_REMEMBERED)
        self._lemma = remember(self._find_lemma)
        self._shares = remember(self._read_shares)
        self._edits = remember(self._read_edits)
        self._capitals = remember(self._weigh_capitals)
        self._subtag = remember(lambda xpos, feats: edits.subtag(xpos, parse_feats(feats)))

    def lemmas(self, words: Sequence[Word]) -> list[str | None]:
        """None for every word if the counted trees have no lemmas."""
        return [self._lemma(*word) if self._has_lemmas else None for word in words]

    def _find_lemma(
        self, form: str, tag: str, xpos: str | None, feats: str | None, opens_sentence: bool
    ) -> str:
        word, subtag = normalize(form), self._subtag(xpos, feats)
        folded = edits.fold(word)
        seen = self._execute(_SEEN, (word, folded, tag)).fetchall()
        if len(seen) > 1:
            asked = {"folded": folded, "tag": tag, "word": word, "subtag": subtag}
            seen = self._execute(query_text("lookups/commonest_lemma"), asked).fetchall()
        if seen and seen[0][1]:
            return str(seen[0][0])
        chains = edits.contexts(word, opens_sentence)
        if seen:  # but with other capitals
            in_lower_case = [(edits.fold(seen[0][0]), 1.0)]
        else:
            in_lower_case = self._edited(folded, tag, subtag, chains)
        lemmas: dict[str, float] = {}
        for (_, style), q in self._capitals(tag, chains[CAPITALS]).items():
            for lower, p in in_lower_case:
                lemma = edits.capitalized(lower, style, word)
                lemmas[lemma] = lemmas.get(lemma, 0) + p * q
        return self._best(lemmas, tag) or word

    def _weigh_capitals(self, tag: str, chain: Chain) -> dict[Edit, float]:
        styles = list(self._shares(CAPITALS, tag, "", chain[0])[0])
        return self._probabilities(CAPITALS, tag, "", chain, styles)

    def _edited(
        self, folded: str, tag: str, subtag: str, chains: dict[str, Chain]
    ) -> list[tuple[str, float]]:
        def within_reach(part: str, affixes: list[str]) -> list[tuple[Edit, float]]:
            known = self._edits(part, tag)
            possible = [edit for affix in affixes if affix in known for edit in known[affix]]
            if possible == [NO_EDIT[part]]:
                return [(NO_EDIT[part], 1.0)]
            found = self._probabilities(part, tag, subtag, chains[part], possible)
            least = max(found.values()) / self._greatest_bonus
            return [(edit, p) for edit, p in found.items() if p >= least]

        sizes = range(min(len(folded), _LONGEST_AFFIX))
        starts = within_reach(START, [folded[:n] for n in sizes])
        ends = within_reach(END, [folded[len(folded) - n :] for n in sizes])
        return [
            (lemma, p * q)
            for start, p in starts
            for end, q in ends
            if (lemma := edits.edited(folded, start, end))
        ]

    def _best(self, lemmas: dict[str, float], tag: str) -> str | None:
        if len(lemmas) == 1 and min(lemmas.values()) > 0:
            return next(iter(lemmas))
        best, highest = None, 0.0
        for lemma, p in sorted(lemmas.items(), key=itemgetter(1), reverse=True):
            if p * self._greatest_bonus <= highest:
                break
            (bonus,) = self._execute(_BONUS, (lemma, tag)).fetchone() or (1,)
            if p * bonus > highest:
                best, highest = lemma, p * bonus
        return best

    def _probabilities(
        self, part: str, tag: str, subtag: str, chain: Chain, possible: list[Edit]
    ) -> dict[Edit, float]:
        """A chain ends early at a context that is unseen, or whose words are all edited alike."""
        p = dict.fromkeys(possible, 0.0) | {NO_EDIT[part]: 1.0}
        for among, contexts in ("", chain), (subtag, chain[1:] if subtag else ()):
            for context in contexts if len(p) > 1 else ():
                shares, weight = self._shares(part, tag, among, context)
                p = {edit: shares.get(edit, 0) + weight * before for edit, before in p.items()}
                if len(shares) <= 1:
                    break
        return p

    def _read_shares(self, *context: str) -> tuple[dict[Edit, float], float]:
        rows = self._execute(_SHARES, context).fetchall()
        return {row[:2]: row[2] for row in rows}, rows[0][3] if rows else 1

    def _read_edits(self, part: str, tag: str) -> dict[str, list[Edit]]:
        """All that the tag has had, by what they remove."""
        by_removed: dict[str, list[Edit]] = {}
        for edit in self._shares(part, tag, "", "")[0]:
            by_removed.setdefault(edit[0], []).append(edit)
        return by_removed
