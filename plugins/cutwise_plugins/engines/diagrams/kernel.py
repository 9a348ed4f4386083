"""Compiled decision diagrams. Nodes 0 and 1 are the constants, and children precede parents."""

from typing import NamedTuple

import numpy as np

from cutwise_plugins.engines.compilation import Array, Kernel

LEVEL, LOW, HIGH, NEXT = range(4)
AND, OR, ABSENT, MINIMAL, ABSORB = range(1, 6)  # the last two work on families of sets
OPERATION, FIRST, SECOND, VARIABLE = range(4)  # the columns of a program
F, G, RESULT, TAG = range(4)  # of the stack, whose tag is a level, and the cache, an operation
AGAIN = 4  # of the stack: the high branch needs a second pass
COUNT, LINE, DEPTH, LEFT, RIGHT = range(5)


class Tables(NamedTuple):
    nodes: Array
    buckets: Array
    cache: Array
    stack: Array
    status: Array


def spread(a: int, b: int, c: int, size: int) -> int:
    mixed = (np.int64(a) * 12582917 + np.int64(b) * 4256249 + c) * 0x5851F42D4C957F2D
    return mixed >> 32 & size - 1  # type: ignore[return-value]


def make(nodes: Array, buckets: Array, status: Array, level: int, low: int, high: int) -> int:
    at = spread(low, high, level, len(buckets))
    node = buckets[at]
    while node:
        if nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level:
            return node  # type: ignore[no-any-return]
        node = nodes[node, NEXT]
    node, status[COUNT] = status[COUNT], status[COUNT] + 1
    nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH] = level, low, high
    nodes[node, NEXT], buckets[at] = buckets[at], node
    return node  # type: ignore[no-any-return]


def known(cache: Array, operation: int, f: int, g: int) -> int:
    """The result if it is trivial or cached, else -1. AND and OR come with f <= g."""
    if operation >= MINIMAL:
        if f == 0 or f == g or g == 0:
            return f if g == 0 else 0
        if operation == ABSORB and (f == 1 or g == 1):
            return f if f == 1 else 0
    elif f <= 1 or f == g:
        return f if (f == 0) == (operation == AND) else g
    at = spread(f, g, operation, len(cache))
    hit = cache[at, F] == f and cache[at, G] == g and cache[at, TAG] == operation
    return cache[at, RESULT] if hit else -1


def branch(nodes: Array, operation: int, node: int, level: int, way: int) -> int:
    if nodes[node, LEVEL] == level:
        return nodes[node, way]  # type: ignore[no-any-return]
    return 0 if operation >= MINIMAL and way == HIGH else node


@Kernel
def run(program: Array, results: Array, tables: Tables, steps: int) -> None:
    """Run lines (operation, a, b, level) until they, the steps or the free nodes run out.

    Line i sets results[i + 2] from results[a] and results[b]. AND and OR combine functions.
    MINIMAL works on families of sets: it gives a's sets, and those of b that are not among them
    with the level's variable added. From results 0 and 1 that is the variable itself, and ABSENT
    gives its negation. ABSORB also drops those of b that contain one of a's, which a function
    that is not monotone needs.
    """
    nodes, buckets, cache, stack, status = tables
    line, depth, f, g = status[LINE], status[DEPTH], status[LEFT], status[RIGHT]
    while line < len(program) and steps > 0 and status[COUNT] + len(stack) < len(nodes):
        operation, steps = program[line, OPERATION], steps - 1
        if operation == ABSENT:
            results[line + 2] = make(nodes, buckets, status, program[line, VARIABLE], 1, 0)
            line += 1
            continue
        if depth == 0:
            f, g = results[program[line, SECOND]], results[program[line, FIRST]]
        if operation < MINIMAL and f > g:
            f, g = g, f
        result, way = known(cache, operation, f, g), HIGH
        if result < 0:
            stack[depth, F], stack[depth, G], stack[depth, RESULT] = f, g, -1
            stack[depth, TAG] = min(nodes[f, LEVEL], nodes[g, LEVEL])
            stack[depth, AGAIN] = operation == ABSORB
            depth, way = depth + 1, LOW
        while way == HIGH and depth and stack[depth - 1, RESULT] >= 0:
            if stack[depth - 1, AGAIN]:
                break
            depth -= 1
            f, g, low = stack[depth, F], stack[depth, G], stack[depth, RESULT]
            if result == (0 if operation >= MINIMAL else low):
                result = low
            else:
                result = make(nodes, buckets, status, stack[depth, TAG], low, result)
            at = spread(f, g, operation, len(cache))
            cache[at, F], cache[at, G], cache[at, TAG], cache[at, RESULT] = f, g, operation, result
        if depth and stack[depth - 1, RESULT] >= 0:
            stack[depth - 1, AGAIN], f = False, result
            g = branch(nodes, operation, stack[depth - 1, G], stack[depth - 1, TAG], LOW)
            continue
        if depth:
            stack[depth - 1, RESULT] = result
            f = branch(nodes, operation, stack[depth - 1, F], stack[depth - 1, TAG], way)
            g = branch(nodes, operation, stack[depth - 1, G], stack[depth - 1, TAG], way)
            continue
        if operation >= MINIMAL:
            low = results[program[line, FIRST]]
            result = (
                make(nodes, buckets, status, program[line, VARIABLE], low, result)
                if result
                else low
            )
        results[line + 2], line = result, line + 1
    status[LINE], status[DEPTH], status[LEFT], status[RIGHT] = line, depth, f, g


@Kernel
def rehash(nodes: Array, buckets: Array, count: int) -> None:
    for node in range(2, count):
        at = spread(nodes[node, LOW], nodes[node, HIGH], nodes[node, LEVEL], len(buckets))
        nodes[node, NEXT], buckets[at] = buckets[at], node


@Kernel
def mark(nodes: Array, reached: Array) -> None:
    for node in range(len(reached) - 1, 1, -1):
        if reached[node]:
            reached[nodes[node, LOW]] = reached[nodes[node, HIGH]] = True


@Kernel
def chances(nodes: Array, first: int, fires: Array, holds: Array) -> None:
    """Both probabilities of each node from `first` on. A node's test is another node."""
    for node in range(first, len(nodes)):
        test, low, high = nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH]
        fires[node] = fires[test] * fires[high] + holds[test] * fires[low]
        holds[node] = fires[test] * holds[high] + holds[test] * holds[low]


@Kernel
def slopes(nodes: Array, first: int, fires: Array, holds: Array, slope: Array) -> None:
    """The root's derivative by every node's probability, in one pass back."""
    for node in range(len(nodes) - 1, first - 1, -1):
        test, low, high = nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH]
        slope[high] += slope[node] * fires[test]
        slope[low] += slope[node] * holds[test]
        rise = fires[high] - fires[low] if fires[low] < 0.5 else holds[low] - holds[high]
        slope[test] += slope[node] * rise
