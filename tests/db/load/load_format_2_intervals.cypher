// What a load of intervals stores. Every later release must open it. Never edit.
CREATE (:_GraphinfNetwork {
    format: 2, label: 'User', status: 'complete', attributes: [],
    networks: '[{"type": "MET", "key": "id", "weight": null, "directed": true, "flow": null, "edge_time": "begin", "dated": false, "time_unit": null, "repeats": null, "edge_end": "end"}]',
    step: 4, owner: '5d0c2b1e7a3f4c6d8e9f0a1b2c3d4e5f', touched: 1798877000000
})
CREATE (ann:User {id: 'ann', _graphinf_load: 'User'})
CREATE (bob:User {id: 'bob', _graphinf_load: 'User'})
CREATE (ann)-[:MET {begin: 3, end: 10, _graphinf_load: 'User'}]->(bob)
