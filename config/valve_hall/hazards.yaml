# A risk of 0.01 per metre loses about 1% of robots on each metre.
background: 0.001
zones:
  - {name: flooded floor, polygon: [[15, 0], [24, 0], [24, 6.5], [15, 6.5]], risk_per_metre: 0.015}
  - {name: steam leak, circle: {x: 19, y: 13, radius: 2.5}, risk_per_second: 0.004}
