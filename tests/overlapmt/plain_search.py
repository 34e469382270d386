"""Both scorings by brute force. The paper's is written from its section 3.3."""

import math
from collections import namedtuple

Arc = namedtuple("Arc", "start end target engine quality values", defaults=[None])


def target_overlap(left, right, source_overlap):
    lengths = [n for n in range(1, min(len(left), len(right)) + 1) if left[-n:] == right[:n]]
    return min(lengths, key=lambda n: (abs(n - source_overlap), -n), default=0)


def overlaps(left, right, options):
    """The source and target overlaps if `right` may overlap `left`, else None."""
    source = left.end - right.start
    if not (0 < source <= options["max_source_overlap"] and left.start <= right.start and right.end > left.end):
        return None
    target = target_overlap(left.target, right.target, source)
    close = abs(source - target) <= options.get("max_overlap_difference", math.inf)
    in_ratio = min(source, target) / max(source, target) >= options.get("min_overlap_ratio", 0)
    return (source, target) if target and close and in_ratio else None


def paper_weights(source, arcs, values):
    """e b p s for each distinct fragment and dummy arc."""
    starts = {arc.start for arc in arcs}
    arcs = [*arcs, *(Arc(at, at + 1, (word,), "dummy", 1) for at, word in enumerate(source) if at not in starts)]
    weights = {}
    for arc in arcs:
        same = [other for other in arcs if other[:3] == arc[:3]]
        lengths = arc.end - arc.start, len(arc.target)
        engines = sum(values[engine] for engine in {other.engine for other in same})
        bonus, penalty = (
            lengths[0] ** values["length_bonus"],
            (min(lengths) / max(lengths)) ** values["mismatch_penalty"],
        )
        weights[Arc(*arc[:3], None, None)] = engines * bonus * penalty * max(other.quality for other in same)
    return weights


def paper_paths(source, arcs, lm, values, options):
    """The words and the score of every complete path."""
    weights = paper_weights(source, arcs, values)

    def extend(last, words):
        """`words` are triples of a word, its fragment's weight and whether it was overlapped."""
        if last and last.end == len(source):
            text = ["</s>", "<s>", *(word for word, _, _ in words)]
            probabilities = [math.exp(lm.log_prob(text[at : at + 3])) for at in range(len(words))]
            scores = [(1 + values["boost"] * o) * w * p for (_, w, o), p in zip(words, probabilities, strict=True)]
            yield " ".join(text[2:]), sum(scores) / len(scores)
        for arc, weight in weights.items():
            shared = (0, 0) if arc.start == (last.end if last else 0) else last and overlaps(last, arc, options)
            if shared:
                kept = len(words) - shared[1]
                boosted = [(word, old, True) for word, old, _ in words[kept:]]
                yield from extend(
                    arc, [*words[:kept], *boosted, *((w, weight, False) for w in arc.target[shared[1] :])]
                )

    return list(extend(None, []))


def loglinear_paths(source, arcs, lm, values, options, jump_cost):
    """As `paper_paths`. Each word must have an arc of its own, and each arc the columns that `values` weighs."""

    def order(left, right):
        jump = (right.start if right else len(source)) - (left.end if left else 0)
        kind = "monotone" if jump == 0 else "swap" if jump < 0 else "jump"
        sides = [(f"after_{kind}", left), (f"before_{kind}", right)]
        return sum(values[name] * arc.values[name] for name, arc in sides if arc) - values[
            "distortion"
        ] * jump_cost * abs(jump)

    def own(arc, shared):
        share = 1 - shared[0] / (arc.end - arc.start)
        score = share * values["direct"] * arc.values["direct"] + values["words"] * (len(arc.target) - shared[1])
        return score + values["overlaps"] * bool(shared[0]) + values["overlap_words"] * shared[1] + values[arc.engine]

    def extend(last, left, words, score):
        if not left:
            text = ["<s>", *words, "</s>"]
            log_prob = sum(lm.log_prob(text[: at + 1]) for at in range(1, len(text)))
            yield " ".join(words), score + order(last, None) + values["lm"] * log_prob
            return
        for arc in arcs:
            overlap = last and last.start < arc.start and overlaps(last, arc, options)
            shared = overlap or (0, 0)
            new = set(range(arc.start + shared[0], arc.end))
            if new <= left and (min(new) == min(left) or arc.end - min(left) <= options["max_reordering"]):
                gain = own(arc, shared) + (0 if overlap else order(last, arc))
                yield from extend(arc, left - new, [*words, *arc.target[shared[1] :]], score + gain)

    return list(extend(None, set(range(len(source))), [], 0))
