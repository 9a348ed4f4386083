"""Run a study, and draw the thesis's Figures 4.1 to 4.6: python figures.py figures.toml"""

import sys

import attrs
from matplotlib.figure import Figure

import cutwise

RANGES = {"1": "0.01 to 0.99", "2": "0.25 to 0.75", "3": "0.5 to 0.75", "4": "0.75 to 0.99"}


def by(result, option, **fixed):
    """For each value of an option, the standings by algorithm, on the models with `fixed`."""
    return {
        int(group.options[option]): {standing.algorithm: standing for standing in group.summary}
        for group in result.grouped(option, *fixed).groups
        if all(group.options[key] == value for key, value in fixed.items())
    }


def draw(axes, title, option, groups, field):
    for name in sorted(next(iter(groups.values()), ())):
        axes.plot(
            list(groups), [getattr(row[name], field) for row in groups.values()], ".-", label=name
        )
    axes.set(title=title, xlabel=option)


def best_fixed_order_above_best_tree(groups):
    def best(row, fixed):
        return min(s.mean_value for n, s in row.items() if n.startswith(("perm", "hill")) == fixed)

    return [100 * (best(row, True) / best(row, False) - 1) for row in groups.values()]


def main(study):
    result = cutwise.compare(study)
    figure = Figure(figsize=(15, 12), layout="constrained")
    panels = iter(figure.subplots(4, 3).flat)
    twenty = by(result, "k", n="20")
    draw(first := next(panels), "4.1 Wins, n = 20", "k", twenty, "wins")
    draw(next(panels), "4.2 Mean cost, n = 20", "k", twenty, "mean_value")
    (axes := next(panels)).plot(list(twenty), best_fixed_order_above_best_tree(twenty), "k.-")
    axes.set(title="4.3 Best fixed order, % above best tree", xlabel="k")
    against = by(attrs.evolve(result, baseline="intersection"), "k", n="20")
    excess = [row["intersection:select=random"].percent_above for row in against.values()]
    (axes := next(panels)).plot(list(against), excess, "k.-")
    axes.set(title="4.4 Random selection, % above min index", xlabel="k")
    for spread, text in RANGES.items():
        groups = by(result, "k", n="20", spread=spread)
        draw(next(panels), f"4.5 Wins, p from {text}", "k", groups, "wins")
    for k in "34":
        draw(next(panels), f"4.6 Wins, k = {k}", "n", by(result, "n", k=k), "wins")
    for axes in panels:
        axes.set_axis_off()
    axes.legend(*first.get_legend_handles_labels(), loc="center")
    figure.savefig("figures.png", dpi=70)


if __name__ == "__main__":
    main(sys.argv[1])
