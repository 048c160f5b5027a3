"""What an edge of a stored network means, in a sentence."""

from graphinf.db.read.graph import StoredGraph
from graphinf.neo4j_names import any_of
from graphinf.property_graph.path_pattern import PathPattern
from graphinf.runtime.durations import seconds_with_unit
from graphinf.runtime.wording import in_series


def describe_edge(stored: StoredGraph) -> str:
    source = stored.source
    weighs = f"its {source.weight}" if source.weight else ""
    if source.path is not None and source.parsed_path is not None:
        said = f"An edge {_describe_path(source.parsed_path, source.path)}"
        weighs = "the number of such paths" if stored.graph.weighted else ""
        if source.path_weight == "newman":
            weighs = "1/(k − 1) for each item that k nodes share"
        if (weight := source.hop_weight) is not None:
            shares = f", times {weighs}" if source.path_weight == "newman" else ""
            weighs = f"the sum of such paths, each the product of {weight.describe()}{shares}"
    elif source.query:
        said = f"An edge is a row of the query {' '.join(source.query.split())}"
    elif source.projection:
        said = f"An edge is a relationship in the GDS projection {source.projection}"
    else:
        labels = any_of(source.labels)
        sample = f"MATCH ({labels})-[r]->({labels}) WITH r LIMIT 100000 RETURN DISTINCT type(r) AS type"
        types = source.types or sorted(row["type"] for row in stored.connection.read(sample))
        said = (
            f"An edge is a relationship of the type {in_series(types, 'or')} between two {source.title} nodes"
        )
    sentences = [f"{said}, and weighs {weighs}." if weighs else f"{said}."]
    if source.type_weights:
        factors = [f"{name} counts {factor:g} times" for name, factor in source.type_weights.items()]
        sentences.append(f"The type {in_series(factors)}.")
    if source.skip_hubs:
        sentences.append(f"Paths through nodes with over {source.skip_hubs:,} relationships are left out.")
    for side, bound in (("from {} on", source.since), ("before {}", source.until)):
        if bound is not None:
            when = f"{bound} ago" if seconds_with_unit(bound) >= 0 else bound
            sentences.append(f"Only edges {side.format(when)} count.")
    if source.half_life is not None:
        sentences.append(f"Weights fade with a half-life of {source.half_life}.")
    if source.where:
        sentences.append(f"Only nodes with {source.where} count.")
    return " ".join(sentences)


def _describe_path(pattern: PathPattern, typed: str) -> str:
    text = " ".join(typed.split())
    item = pattern.nodes[1].names
    if len(pattern.hops) == 2 and pattern.is_symmetric and pattern.end_labels and item:
        return f"ties two {'|'.join(pattern.end_labels)} nodes that share a {in_series(item, 'or')}, by the path {text}"
    return f"ties the first node of the path {text} to its last"
