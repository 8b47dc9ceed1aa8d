deadline: 5 min
robots:
  - {name: crawler, speed: 0.5, max_dose: 12, value: 2}
  - {name: scout, speed: 1.0, max_dose: 4, endurance: 3 min}
