"""Makes the simulated studies that docs/mixed.md and docs/curve.md work through. Nobody in them is real.

The first two follow the designs that Laird and Ware (1982) describe; every number here is invented.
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


def heights() -> list[str]:
    """Height at about yearly visits from 8 to 19: a Preece-Baines curve for each sex, shifted and stretched."""
    random, lines = np.random.default_rng(1978), ["child,sex,age (years),height (cm)"]
    curves = {"boy": (177, 164, 0.11, 1.2, 14.3), "girl": (164, 153, 0.13, 1.15, 12.2)}
    for child in range(60):
        sex = list(curves)[child % 2]
        adult, spurt_size, early_rate, spurt_rate, spurt_time = curves[sex]
        size, timing, intensity = random.normal(0, [6, 0.9, 0.1])
        ages = (np.arange(8, 20) + random.uniform(-0.2, 0.2, 12)).round(1)
        since = (ages - spurt_time - timing) * np.exp(intensity)
        height = (
            adult
            + size
            - 2 * (adult - spurt_size) / (np.exp(early_rate * since) + np.exp(spurt_rate * since))
        )
        measured, seen = height + random.normal(0, 0.45, 12), random.random(12) > 0.1
        lines += [
            f"c{child + 1:02},{sex},{t:.1f},{y:.1f}" for t, y in zip(ages[seen], measured[seen], strict=True)
        ]
    return lines


def litters() -> list[str]:
    """Weekly weights of pups whose mothers had one of two diets. The diet has no effect."""
    random, lines = np.random.default_rng(1984), ["pup,litter,diet,week,weight"]
    for litter in range(1, 13):
        shared, diet = random.normal([42, 31], [4, 2.5]), "control" if litter <= 6 else "rich"
        for pup in range(1, random.integers(4, 8)):
            level, slope = shared + random.normal(0, [3, 1.5])
            weights = level + slope * np.arange(5) + random.normal(0, 2, 5)
            rows = (
                f"L{litter:02}-{pup},L{litter:02},{diet},{week},{y:.1f}" for week, y in enumerate(weights, 3)
            )
            lines += [row for row in rows if random.random() > 0.05]
    return lines


if __name__ == "__main__":
    for study in (pollution, growth, heights, litters):
        who = "pup" if study is litters else "child"
        title = f"# Simulated data, made by docs/simulate_examples.py. No {who} here is real."
        (EXAMPLES / f"{study.__name__}-simulated.csv").write_text("\n".join([title, *study(), ""]))
