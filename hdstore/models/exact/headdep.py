"""`headdep`: P(tree) = ptop · ∏ p1(rule | label, head) · ∏ p2(dependent | rule, head, slot)."""

from random import Random

from hdstore.models.exact.lexicalized import Lexicalized, shown
from hdstore.models.exact.tag_level import TagLevel
from hdstore.models.exact.views import Estimate, Event, Level


class HeadDep(Lexicalized):
    child_view = "p2"
    scores_head_child = False

    def read_views(self) -> None:
        super().read_views()
        slot = ["rule", "head_slot", "slot"]
        self.children = self.level(
            "p2", "p2", [*slot, "head"], ["dependent"], ["head", "dependent"]
        )
        if self.smoothing:
            self._any_head = Level(
                self.views, slot, ["dependent"], ["dependent"], "slot_share", "slot_weight"
            )

    def child_below(self, event: Event, tags: TagLevel) -> Estimate:
        return self._any_head.estimate(event, tags.head_word(event.label, event.dependent))

    def draw_child_below(self, event: Event, tags: TagLevel, random: Random) -> str | None:
        drawn = self._any_head.draw(event, random)
        return drawn[0] if drawn else tags.draw_head_word(event.label, random)

    def describe_child(self, event: Event) -> str:
        return f"{shown(event.dependent)} | {event.rule}, {shown(event.head)}, {event.slot}"
