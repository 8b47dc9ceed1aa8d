# A made-up survey of an old slate mine after a tremor. Two roofs may be about to fall, and the
# lower level may hold gas. Each of those takes every robot that goes there, or none.
format: 3
name: slate_mine
base: portal
robots: 3
nodes:
  - {id: portal, x: 0, y: 0}
  - {id: junction, x: 0, y: 25}
  - {id: lamp_room, x: -20, y: 15, reward: 1}
  - {id: east_drift, x: 30, y: 40}
  - {id: west_drift, x: -30, y: 40}
  - {id: east_chamber, x: 30, y: 70, reward: 3}
  - {id: west_chamber, x: -30, y: 70, reward: 2}
  - {id: refuge, x: 0, y: 90, reward: 12}
  - {id: incline, x: 55, y: 25}
  - {id: lower_level, x: 80, y: 35, reward: 2}
  - {id: pump, x: 85, y: 60, reward: 4}
edges:
  - {from: portal, to: junction, survival: 0.998}
  - {from: junction, to: lamp_room, survival: 0.998}
  - {from: junction, to: east_drift, survival: 0.995}
  - {from: junction, to: west_drift, survival: 0.995}
  - {from: east_drift, to: east_chamber, survival: 0.995}
  - {from: west_drift, to: west_chamber, survival: 0.995}
  - {from: east_chamber, to: refuge, survival: 0.99}
  - {from: west_chamber, to: refuge, survival: 0.99}
  - {from: east_drift, to: incline, survival: 0.99}
  - {from: incline, to: lower_level, survival: 0.99}
  - {from: lower_level, to: pump, survival: 0.99}
shared_hazards:
  - {name: east roof, chance: 0.1, arcs: [[east_drift, east_chamber]]}
  - {name: west roof, chance: 0.25, arcs: [[west_drift, west_chamber]]}
  - {name: gas, chance: 0.3, survival: 0.8, arcs: [[incline, lower_level], [lower_level, pump]]}
