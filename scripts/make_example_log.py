"""Write examples/shares.csv: made-up stories that spread among the users of examples/retweets.csv."""

import csv
import heapq
import random
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
STORIES = 400
CHANCE = 0.12


def main():
    rng, followers = random.Random(1), defaultdict(list)
    with (EXAMPLES / "retweets.csv").open() as file:
        edges = list(csv.DictReader(file))
    for edge in edges:
        followers[edge["target"]].append(edge["source"])
    users = sorted({edge[end] for edge in edges for end in ("source", "target")})
    persuasive = {user: rng.choice([0.3, 0.3, 2.4]) for user in users}
    with (EXAMPLES / "shares.csv").open("w", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow(["story", "user", "shared_at"])
        for story in range(1, STORIES + 1):
            start = datetime(2025, 1, 1) + timedelta(hours=20 * story)
            (author,) = rng.choices(users, [1 + len(followers[user]) for user in users])
            waiting, shared = [(start, author)], set()
            while waiting:
                time, user = heapq.heappop(waiting)
                if user in shared:
                    continue
                shared.add(user)
                rows.writerow([f"s{story}", user, f"{time:%Y-%m-%d %H:%M}"])
                for follower in followers[user]:
                    if rng.random() < CHANCE * persuasive[user]:
                        heapq.heappush(waiting, (time + timedelta(minutes=rng.randint(5, 600)), follower))


if __name__ == "__main__":
    main()
