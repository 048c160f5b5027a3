"""Write loaders/cooks-forum/, half a year of the made-up cooking site's forum: `python scripts/make_example_forum.py`.

Cooks answer a few others each, mostly in their own language. Those who write Polish are few, and keep to themselves.
From April, minty_yam answers eight times as often.
"""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

LOADERS = Path(__file__).parents[1] / "loaders"
SPEAKERS = {"English": 70, "Spanish": 35, "Polish": 15}
CIRCLE = {"English": 6, "Spanish": 5, "Polish": 4}
RISER = "minty_yam"
START = datetime(2025, 1, 1)
DAYS = 181


def main():
    random = np.random.default_rng(1)
    names = pd.read_csv(LOADERS / "cooks" / "Cook.csv").iloc[:, 0].to_numpy()
    language = random.permutation(np.repeat(list(SPEAKERS), list(SPEAKERS.values())))
    answers = []
    for name, own in zip(names, language, strict=True):
        zeal = 3 if name == RISER else min(random.lognormal(0, 0.6), 3)
        appeal = np.where(language == own, 1, 0.002 if own == "Polish" else 0.03) * (names != name)
        appeal[(language == "Polish") & (language != own)] *= 0.1
        circle = random.choice(
            names, 1 + int(CIRCLE[own] * zeal / 1.5), replace=False, p=appeal / appeal.sum()
        )
        for day in (START + timedelta(days=each) for each in range(DAYS)):
            rate = (0.64 if day.month >= 4 else 0.08) if name == RISER else 0.06 * zeal
            for minute in random.integers(8 * 60, 23 * 60, random.poisson(rate)):
                at = day + timedelta(minutes=int(minute))
                answers.append((name, random.choice(circle), at.isoformat(timespec="minutes")))
    answers.sort(key=lambda each: each[2])
    tables = {
        "Cook": pd.DataFrame({"name:ID(Cook)": names, "language": language}),
        "ANSWERED": pd.DataFrame(answers, columns=[":START_ID(Cook)", ":END_ID(Cook)", "at:localdatetime"]),
    }
    (folder := LOADERS / "cooks-forum").mkdir(exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
