"""Plan maintenance and an upgrade. It needs pandas, and opens as a notebook in most editors."""

# %% A system draws itself in a notebook
from pathlib import Path

import cutwise

network = cutwise.load(Path(__file__).with_name("abilene.toml"))
today = cutwise.reliability(network, importance=True)
print(today.to_frame().head(3))

# %% What does it cost to take the most critical link out for maintenance?
link = today.to_frame().component[0]
during = cutwise.reliability(network, known={link: False})
print(
    f"Without {link}, it is down {during.unreliability / today.unreliability:.0f} times as often."
)
for cut in cutwise.cuts(network, known={link: False}, max_order=1):
    print("It then hangs on", *cut)

# %% What would a ten times better link gain?
upgraded = network.replace(components={link: {"q": network.components[link].q / 10}})
print(cutwise.bounds(upgraded, coupling=[0, 0.1, 1]).to_frame())
upgraded.save("abilene-upgraded.toml")
