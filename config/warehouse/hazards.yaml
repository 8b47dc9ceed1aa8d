# A warehouse after a fire. A risk of 0.01 per metre loses about 1% of robots on each metre.
background: 0.001
zones:
  - name: smouldering racks
    circle: {x: 20, y: 12, radius: 4}
    risk_per_metre: 0.04
  - name: water on the floor
    polygon: [[10, 0], [18, 0], [18, 5], [10, 5]]
    risk_per_metre: 0.015
arcs:
  - {from: 10, to: 11, survival: 0.8}  # A sagging beam
