"""Slow counterparts of the cores, written from the paper: counting, backing off, and the posterior over seatings."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import product


def events(text, order):
    """Each token with its history."""
    for line in filter(str.strip, text.splitlines()):
        words = ["<s>", *line.split(), "</s>"]
        yield from (tuple(words[max(0, end - order) : end]) for end in range(2, len(words) + 1))


def raw_counts(text, order):
    return Counter(event[start:] for event in events(text, order) for start in range(len(event)))


def kneser_ney_counts(text, order):
    counts = Counter(events(text, order))
    counts.update(ngram[1:] for ngram in raw_counts(text, order) if len(ngram) > 1)
    return counts


class Discounting:
    """Equations 3 to 7. `discount(ngram, count)` is taken from each count."""

    def __init__(self, counts, discount, interpolated):
        self.words = sorted({ngram[0] for ngram in counts if len(ngram) == 1} | {"<unk>"})
        self.discount, self.interpolated, self.followers = discount, interpolated, defaultdict(dict)
        for ngram, count in counts.items():
            self.followers[ngram[:-1]][ngram[-1]] = count

    def prob(self, history, word):
        def lower(other):
            return self.prob(history[1:], other) if history else 1 / len(self.words)

        if not (seen := self.followers.get(history)):
            return lower(word)
        total = sum(seen.values())
        own = {other: (count - self.discount((*history, other), count)) / total for other, count in seen.items()}
        left = 1 - sum(own.values())
        if self.interpolated or not history:
            return own.get(word, 0) + left * lower(word)
        return own[word] if word in own else left * lower(word) / (1 - sum(map(lower, own)))


class Arpa:
    """The entries of a well-formed ARPA text, as `{words: (log probability, back-off weight)}`."""

    def __init__(self, text):
        rows = [line.split("\t") for line in text.split("\n") if "\t" in line]
        self.entries = {tuple(row[1].split(" ")): (float(row[0]), float(row[2]) if row[2:] else 0.0) for row in rows}
        self.order = max(map(len, self.entries))
        self.words = [ngram[0] for ngram in self.entries if len(ngram) == 1 and ngram != ("<s>",)]

    def log_prob(self, history, word):
        if (*history, word) in self.entries:
            return self.entries[*history, word][0]
        return self.entries.get(history, (0, 0))[1] + self.log_prob(history[1:], word)

    def total(self, history):
        return sum(10 ** self.log_prob(history, word) for word in self.words)

    def sentence(self, line):
        known = " ".join(word if (word,) in self.entries else "<unk>" for word in line.split())
        return sum(self.log_prob(event[:-1], event[-1]) for event in events(known, self.order))


@cache
def stirling(customers, tables, discount):
    """The weight of all ways to seat the customers of one dish at so many tables, by equation 15."""
    if customers == 0 or tables == 0:
        return float(customers == tables)
    joining = (customers - 1 - discount * tables) * stirling(customers - 1, tables, discount)
    return stirling(customers - 1, tables - 1, discount) + joining if tables <= customers else 0.0


def seatings(text, order, discount, strength):
    """Every possible number of tables for each n-gram, with its joint probability with the text."""
    counts, direct = raw_counts(text, order), Counter(events(text, order))
    size = len({ngram for ngram in counts if len(ngram) == 1}) + 1
    for numbers in product(*(range(1, count + 1) for count in counts.values())):
        tables, customers = dict(zip(counts, numbers, strict=True)), Counter(direct)
        for ngram, number in tables.items():
            customers[ngram[1:]] += number
        weight = math.prod(stirling(customers[ngram], tables[ngram], discount) for ngram in counts)
        for context in {ngram[:-1] for ngram in counts} if weight else ():
            dishes = [ngram for ngram in counts if ngram[:-1] == context]
            weight *= math.prod(strength + discount * i for i in range(1, sum(map(tables.get, dishes))))
            weight /= math.prod(strength + i for i in range(1, sum(map(customers.get, dishes))))
        if weight:
            yield tables, weight / size ** customers[()]
