"""A small shop, as rows that can go into a database or into files for neo4j-admin."""

import random

import pandas as pd

CO_BUYERS = (
    "(:Customer)-[:PURCHASED]->(:Order)-[r:ORDERS]->(:Product)<-[:ORDERS]-(:Order)<-[:PURCHASED]-(:Customer)"
)


def shop(customers=12, orders=60, products=15):
    """Return (label, id) for each node, and (start, type, end, properties) for each relationship."""
    rng = random.Random(1)
    sizes = {
        "Customer": customers,
        "Order": orders,
        "Product": products,
        "Supplier": 6,
        "Employee": 4,
        "Category": 3,
    }
    ids = {label: [f"{label[:2]}{at}" for at in range(size)] for label, size in sizes.items()}
    ties = [(each, "REPORTS_TO", "Em0", {}) for each in ids["Employee"][1:]]
    for product in ids["Product"]:
        ties += [(rng.choice(ids["Supplier"]), "SUPPLIES", product, {})]
        ties += [(product, "PART_OF", rng.choice(ids["Category"]), {})]
    for order in ids["Order"]:
        ties += [(rng.choice(ids["Customer"]), "PURCHASED", order, {"price": rng.randint(1, 4)})]
        ties += [(rng.choice(ids["Employee"]), "SOLD", order, {})]
        for product in rng.choices(ids["Product"], k=2):
            ties += [(order, "ORDERS", product, {"quantity": rng.choice([0, 0.1, 3, 7, None]), "price": 2})]
    return [(label, each) for label, own in ids.items() for each in own], ties


def store_shop(server, nodes, ties):
    elements = {}
    for label, rows in pd.DataFrame(nodes).groupby(0):
        made = server.query(
            f"UNWIND $ids AS id CREATE (n:{label} {{id: id}}) RETURN id, elementId(n) AS element",
            ids=list(rows[1]),
        )
        elements |= {row["id"]: row["element"] for row in made}
    for kind in dict.fromkeys(tie[1] for tie in ties):
        server.query(
            "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[1] "
            f"CREATE (a)-[r:{kind}]->(b) SET r = row[2]",
            rows=[[elements[start], elements[end], has] for start, each, end, has in ties if each == kind],
        )


def save_shop(folder, nodes, ties):
    folder.mkdir(exist_ok=True)
    pd.DataFrame(nodes, columns=[":LABEL", "id:ID"]).to_csv(folder / "nodes.csv", index=False)
    rows = [(*tie[:3], tie[3].get("quantity"), tie[3].get("price")) for tie in ties]
    columns = [":START_ID", ":TYPE", ":END_ID", "quantity:double", "price:double"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "ties.csv", index=False)
    return folder
