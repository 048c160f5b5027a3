"""Write examples/messages.csv: half a year of made-up messages in an office.

From April, ines writes four times as much and omar a fifth. In May, zoe arrives.
"""

import csv
import random
from datetime import datetime, timedelta
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
PEOPLE = (
    "ada ben cleo dev eli fay gus hana ines jon kim lev mia ned omar pia quin rui sam tess uma vic wen zoe"
)
START = datetime(2025, 1, 1)
DAYS = 181


def rate(person, time):
    """Messages a day."""
    if person == "zoe":
        return 0.15 if time.month >= 5 else 0
    return {"ines": (0.4, 1.6), "omar": (1.2, 0.25)}.get(person, (0.3, 0.3))[time.month >= 4]


def main():
    rng, people = random.Random(1), PEOPLE.split()
    circles = {person: rng.sample([each for each in people[:-1] if each != person], 5) for person in people}
    with (EXAMPLES / "messages.csv").open("w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["from", "to", "sent"])
        for hour in range(DAYS * 8):
            time = START + timedelta(days=hour // 8, hours=9 + hour % 8)
            senders = [each for each in people if rng.random() < rate(each, time) / 8]
            for minute, sender in sorted((rng.randrange(60), each) for each in senders):
                rows.writerow(
                    [sender, rng.choice(circles[sender]), f"{time.replace(minute=minute):%Y-%m-%d %H:%M}"]
                )


if __name__ == "__main__":
    main()
