"""The compiled search for the best swap of two tests in a fixed order."""

from cutwise_plugins.engines.compilation import Array, Kernel


def add_test(chances: Array, p: float, q: float) -> None:
    """chances[s] is the probability of s successes so far. Those of k or more are dropped."""
    for s in range(len(chances) - 1, 0, -1):
        chances[s] = chances[s] * q + chances[s - 1] * p
    chances[0] *= q


def total(chances: Array, start: int, end: int) -> float:
    result = 0.0
    for s in range(max(0, start), end):
        result += chances[s]
    return result


@Kernel
def best_swap(
    start: int,
    end: int,
    tests: Array,
    limits: Array,
    prefix: Array,
    without: Array,
) -> tuple[float, int, int]:
    """The change in cost of the best swap (i, j) with i in a range, in O(nk) for each i.

    `tests` has rows of cost, p and q. `limits` has the places of each test's last predecessor and
    first successor. `prefix` holds the chances before `start`, and is carried on to `end`.

    Between i and j, the tests done are the same but for the one at place i. So the chance of going
    on is linear in that test's p, and two running sums price every j at once.
    """
    n, k, best = len(tests), len(prefix), (0.0, 0, 0)
    for i in range(start, end):
        cost, p, q = tests[i, 0], tests[i, 1], tests[i, 2]
        reach_i, if_up, if_down = total(prefix, k - n + i, k), 0.0, 0.0
        for s in range(k):
            without[s] = prefix[s]
        for j in range(i + 1, limits[i, 1]):
            up, down = total(without, k - n + j - 1, k - 1), total(without, k - n + j, k)
            other, other_p, other_q = tests[j, 0], tests[j, 1], tests[j, 2]
            if limits[j, 0] < i:
                old = cost * reach_i + p * (if_up + other * up) + q * (if_down + other * down)
                new = (
                    other * reach_i
                    + other_p * (if_up + cost * up)
                    + other_q * (if_down + cost * down)
                )
                if new - old < best[0]:
                    best = (new - old, i, j)
            if_up, if_down = if_up + other * up, if_down + other * down
            add_test(without, other_p, other_q)
        add_test(prefix, p, q)
    return best
