"""Run or resume a study, and print the thesis's Tables 4-2 and 4-3: python tables.py full.toml"""

import re
import statistics
import sys
from collections import defaultdict

import cutwise

# The thesis could evaluate adaptive strategies only up to these k.
REACHED = {20: 10, 40: 6, 60: 5, 80: 4, 100: 3}


def show(title, costs, baseline, strategies):
    """The mean, by n, of each strategy's percent above the baseline."""
    print(f"\n{title}\n\n| n | {' | '.join(strategies)} |\n{'|---' * (len(strategies) + 1)}|")
    for n in sorted({n for n, _, _ in costs}):
        rows = [row for (size, _, _), row in costs.items() if size == n]
        excess = [[100 * (row[name] / row[baseline] - 1) for row in rows] for name in strategies]
        print(f"| {n} | {' | '.join(f'{statistics.fmean(each):.2f}' for each in excess)} |")


def main(study):
    result, costs = cutwise.compare(study), defaultdict(dict)
    for run in result.runs:
        if run.status != "ok" or run.details["standard_error"]:
            sys.exit(f"{run.algorithm} has no exact cost on {run.model}")
        n, k = map(int, re.search(r"n=(\d+),k=(\d+)", run.model).groups())
        costs[n, k, run.model][run.algorithm] = run.value
    others = [name for name in next(iter(costs.values())) if name != result.baseline]
    reached = {key: row for key, row in costs.items() if key[1] <= REACHED.get(key[0], 0)}
    show("Table 4-2, on the (n, k) that the thesis reached", reached, result.baseline, others)
    show("Table 4-2, on every (n, k)", costs, result.baseline, others)
    if "permutation" in others:
        fixed = [name for name in others if re.match("permutation:|hill-climb", name)]
        show("Table 4-3", costs, "permutation", fixed)


if __name__ == "__main__":
    main(sys.argv[1])
