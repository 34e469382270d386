"""Head-outward binarisation, in the order in which the dependency model generates: right dependents, then left."""

from astarparse.trees import Tree

INTERMEDIATE = "@"


def attachment_order(head: int, child_count: int) -> list[int]:
    """The indices of the children other than the head, the first to be attached first."""
    return [*range(head + 1, child_count), *range(head - 1, -1, -1)]


def binarize(tree: Tree) -> Tree:
    """A copy of a lexicalised tree with at most two children a node. The nodes added inside an X are `@X`."""
    copies: dict[Tree, Tree] = {}
    for node in tree.bottom_up():
        children = [copies[child] for child in node.children]
        copy = Tree(node.label, children, node.word)
        if len(children) > 1:
            copy = children[node.head]
            for index in attachment_order(node.head, len(children)):
                pair = [copy, children[index]] if index > node.head else [children[index], copy]
                copy = Tree(INTERMEDIATE + node.label, pair, head=int(index < node.head))
            copy.label = node.label
        copies[node] = copy
    return copies[tree]
