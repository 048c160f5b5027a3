// What a load of contacts stores. Every later release must open it. Never edit.
CREATE (:_GraphinfNetwork {
    format: 2, label: 'User', status: 'complete', attributes: [],
    networks: '[{"type": "SENT", "key": "id", "weight": null, "directed": true, "flow": null, "edge_time": "at", "dated": true, "time_unit": "s", "repeats": "sum"}]',
    step: 4, owner: '5d0c2b1e7a3f4c6d8e9f0a1b2c3d4e5f', touched: 1798877000000
})
CREATE (ann:User {id: 'ann', _graphinf_load: 'User'})
CREATE (bob:User {id: 'bob', _graphinf_load: 'User'})
CREATE (ann)-[:SENT {at: datetime('2024-03-01T00:00Z'), _graphinf_load: 'User'}]->(bob)
CREATE (ann)-[:SENT {at: datetime('2024-03-02T00:00Z'), _graphinf_load: 'User'}]->(bob)
