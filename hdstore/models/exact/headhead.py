"""`headhead`: P(tree) = ptop · ∏ p1(rule | label, head) · ∏ P(child's head word | its label, head).

The last product is over head children too, so what they give to other words is lost to the trees.
It follows the head-word model of Charniak (1997).
"""

from random import Random

from hdstore.models.exact.lexicalized import Lexicalized, shown
from hdstore.models.exact.tag_level import TagLevel
from hdstore.models.exact.views import Estimate, Event


class HeadHead(Lexicalized):
    child_view = "child_heads"
    scores_head_child = True

    def read_views(self) -> None:
        super().read_views()
        self.children = self.level(
            "child_heads", "child", ["label", "head"], ["dependent"], ["head", "dependent"]
        )
        rows = self.views.select("head_children", ["label", "p"]) if self.smoothing else []
        self._head_children = {label: float(p) for label, p in rows}

    def _same(self, event: Event, tags: TagLevel) -> float:
        """The chance that the child simply has its parent's head word."""
        can_head = tags.head_word(event.label, event.head).p > 0
        return self._head_children.get(event.label, 0.0) if can_head else 0.0

    def child_below(self, event: Event, tags: TagLevel) -> Estimate:
        same, other = self._same(event, tags), tags.head_word(event.label, event.dependent)
        if same and event.dependent == event.head:
            return Estimate(same + (1 - same) * other.p, level="head_children")
        return other._replace(p=(1 - same) * other.p)

    def draw_child_below(self, event: Event, tags: TagLevel, random: Random) -> str | None:
        if random.random() < self._same(event, tags):
            return event.head
        return tags.draw_head_word(event.label, random)

    def describe_child(self, event: Event) -> str:
        return f"{shown(event.dependent)} | {event.label}, {shown(event.head)}"
