wind: {speed: 4, from: 270}
robots:
  - {name: hawk, speed: 12, endurance: 15 min, altitude: 60, reserve: 0.2}
  - {name: kite, speed: 12, endurance: 15 min, altitude: 80, reserve: 0.2}
