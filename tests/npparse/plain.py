"""The paper's definitions and algorithm, read literally. A graph is a dict from each dependent to its head."""


def graph_of(heads):
    return dict(enumerate(heads, 1))


def subgraph(graph, first, last):
    return {word: head for word, head in graph.items() if first <= word <= last and first <= head <= last}


def dominates(graph, upper, node):
    while node != upper and node in graph:
        node = graph[node]
    return node == upper


def components(graph, first, last):
    found = [{node} for node in range(first, last + 1)]
    for arc in subgraph(graph, first, last).items():
        joined = [nodes for nodes in found if nodes & set(arc)]
        found = [nodes for nodes in found if nodes not in joined] + [set().union(*joined)]
    return found


def degree(graph, head, dependent):
    """Definition 3."""
    first, last = sorted((head, dependent))
    span = subgraph(graph | {dependent: head}, first, last)
    inner = components(graph, first + 1, last - 1)
    return sum(not all(dominates(span, head, node) for node in nodes) for nodes in inner)


def tree_degree(heads):
    graph = graph_of(heads)
    return max(degree(graph, head, word) for word, head in graph.items())


def is_projective(graph, head, dependent):
    return all(dominates(graph, head, node) for node in range(min(head, dependent) + 1, max(head, dependent)))


def is_tree(heads):
    return len(components(graph_of(heads), 0, len(heads))) == 1


def context_stack(graph, i, j):
    """The top comes first."""
    inner = subgraph(graph, i + 1, j - 1)
    return [node for node in range(i + 1, j) if node not in inner]


def can_link(graph, head, dependent):
    return dependent != 0 and dependent not in graph and not dominates(graph, dependent, head)


def parse(size, max_degree, decide):
    """PARSE(x, d). `decide(graph, i, j, arcs)` gives one of the arcs (head, dependent), None, or "shift"."""
    graph = {}
    for j in range(1, size + 1):
        for i in range(j - 1, -1, -1):
            arcs = [arc for arc in ((j, i), (i, j)) if can_link(graph, *arc)]
            if arcs and all(degree(graph, *arc) <= max_degree for arc in arcs):
                choice = decide(graph, i, j, arcs)
                if choice == "shift":
                    break
                if choice:
                    graph[choice[1]] = choice[0]
    return [graph.get(word, 0) for word in range(1, size + 1)]
