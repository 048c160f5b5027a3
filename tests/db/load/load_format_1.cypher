// What release 0.1 stored for a label with two loaded types. Every later release must open it. Never edit.
CREATE (:_GraphinfNetwork {
    format: 1, label: 'User', status: 'complete', attributes: ['team'],
    networks: '[{"type": "FOLLOWS", "key": "handle", "weight": "times", "directed": true, "flow": "against"}, {"type": "KNOWS", "key": "handle", "weight": null, "directed": false, "flow": null}]',
    step: 7, owner: '0c1f5a0e6d5b4b0c9a3e2f7d8b6c4a11', touched: 1797839514000
})
CREATE (ann:User {handle: 'ann', team: 'red', _graphinf_load: 'User'})
CREATE (bob:User {handle: 'bob', team: 'blue', _graphinf_load: 'User'})
CREATE (cy:User {handle: 'cy', _graphinf_load: 'User'})
CREATE (ann)-[:FOLLOWS {times: 2.0, _graphinf_load: 'User'}]->(bob)
CREATE (cy)-[:FOLLOWS {times: 1.0, _graphinf_load: 'User'}]->(bob)
CREATE (ann)-[:KNOWS {_graphinf_load: 'User'}]->(cy)
