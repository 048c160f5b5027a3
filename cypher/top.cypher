// The k nodes with the highest stored score.
//
// Returns     key, score
// Parameters  $label, $key: the nodes' label, and the property that names them
//             $by  the score's property
//             $k   how many
// Cost        k index entries and their ties. That needs the label and $by written out in the query, as
//             `graphinf cypher top` prints them: a name that is left as a parameter uses no index.

// Comparing with a number lets the index serve, and leaves out text and NaN.
MATCH (node:$($label)) WHERE node[$by] >= -Infinity
RETURN node[$key] AS key, node[$by] AS score
ORDER BY score DESC, key
LIMIT $k
