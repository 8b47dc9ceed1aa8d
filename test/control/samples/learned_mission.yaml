format: 2
name: m
frame_id: map
base: base
deadline: 600
robots: 2
nodes:
  - {id: base, x: 0, y: 0}
  - {id: mouth, x: 10, y: 0, reward: 1}
  - {id: inner, x: 20, y: 0, reward: 2, dwell: 4, task: look}
  - {id: end, x: 30, y: 0, reward: 3}
edges:
  - {from: base, to: mouth, survival: 0.9991453, one_way: true}
  - {from: mouth, to: base, survival: 0.9991061, one_way: true}
  - {from: mouth, to: inner, survival: 0.9990973, single_lane: true, one_way: true}
  - {from: inner, to: mouth, survival: 0.9990715, single_lane: true, one_way: true}
  - {from: inner, to: end, survival: 0.9990148, single_lane: true}
evidence:
  - {mission: m00cae6dfffce, robot: robot_1, risk_factor: 1, records: 20, crossed: [[base, mouth, inner]], losses: []}
  - {mission: m00cae6dfffce, robot: robot_2, risk_factor: 1, records: 20, crossed: [[base, mouth]], losses: []}
priors:
  - {from: base, to: mouth, prior: 0.999, learned: 0.9991453}
  - {from: mouth, to: base, prior: 0.999, learned: 0.9991061}
  - {from: mouth, to: inner, prior: 0.999, learned: 0.9990973}
  - {from: inner, to: mouth, prior: 0.999, learned: 0.9990715}
  - {from: inner, to: end, prior: 0.999, learned: 0.9990148}
  - {from: end, to: inner, prior: 0.999, learned: 0.9990148}
