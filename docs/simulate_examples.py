"""Makes the two simulated studies that docs/mixed.md works through. No child in them is real.

They follow the designs that Laird and Ware (1982) describe; every number here is invented.
Run from the repository's top folder: python docs/simulate_examples.py
"""

from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).parent.parent / "data" / "examples"


def pollution() -> list[str]:
    """Lung function before an episode (visit 1), during it (2), and in the three weeks after."""
    random, lines = np.random.default_rng(1982), ["child,visit,after,fev"]
    for child in range(1, 201):
        level, response = random.normal(0, [0.30, 0.09])
        for visit, mean in enumerate([2.00, 1.94, 1.91, 1.93, 1.96], 1):
            after = int(visit > 1)
            fev = mean + level + after * response + random.normal(0, 0.06)
            if random.random() > 0.08:
                lines.append(f"c{child:03},{visit},{after},{fev:.2f}")
    return lines


def growth() -> list[str]:
    """Lung function against height in metres at yearly visits. Smoking at home starts and stops."""
    random, lines = np.random.default_rng(1983), ["child,city,smoke,height,fev"]
    for child in range(1, 301):
        city = str(random.choice(["east", "north", "west"]))
        height, smoke = random.normal(1.20, 0.06), random.random() < 0.4
        level, slope = random.multivariate_normal([0, 0], [[0.15**2, 0.03], [0.03, 0.40**2]])
        for _ in range(random.integers(3, 9)):
            x = round(height, 3) - 1.35
            mean = (
                1.85 + 3.6 * x + 2.5 * x**2 + {"east": 0, "north": -0.02, "west": -0.10}[city] - 0.04 * smoke
            )
            fev = mean + level + slope * x + random.normal(0, 0.08)
            lines.append(f"c{child:03},{city},{'yes' if smoke else 'no'},{height:.3f},{fev:.2f}")
            height, smoke = height + random.normal(0.058, 0.008), smoke ^ (random.random() < 0.15)
    return lines


if __name__ == "__main__":
    for study in (pollution, growth):
        title = "# Simulated data, made by docs/simulate_examples.py. No child here is real."
        (EXAMPLES / f"{study.__name__}-simulated.csv").write_text("\n".join([title, *study(), ""]))
