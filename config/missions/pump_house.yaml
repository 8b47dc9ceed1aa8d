# A made-up survey of a pump house after a coolant leak. Doses are in mSv.
# The hall is the short way east, and hot. The cable tunnel is cool, but flooded and slow. Beyond
# the airlock, findings can be sent only from two relays.
format: 2
name: pump_house
base: airlock
deadline: 25 min
delivery: radio
robots:
  - {name: legged, speed: 1.0, endurance: 18 min, max_dose: 6, value: 5, risk_factor: 0.6, capabilities: [stairs]}
  - {name: tracked, speed: 0.5, max_dose: 15, value: 2}
  - {name: cart, speed: 0.7, endurance: 14 min, max_dose: 5, value: 1}
nodes:
  - {id: airlock, x: 0, y: 24, radio: true}
  - {id: lobby, x: 15, y: 24}
  - {id: control_room, x: 15, y: 42, reward: 1, dwell: 1 min}
  # The hall
  - {id: hall_west, x: 33, y: 24}
  - {id: flow_meter, x: 53, y: 24, reward: 2, dwell: 90s, dose_rate: 90}
  - {id: hall_east, x: 73, y: 24}
  - {id: leak, x: 60, y: 35, reward: 6, dwell: 2 min, dose_rate: 210}
  # The north corridor, where a fire smoulders and a worker was last seen
  - {id: north_west, x: 33, y: 48}
  - {id: switchgear, x: 53, y: 48, reward: 2, dwell: 1 min, risk_per_second: 0.002}
  - {id: north_east, x: 73, y: 48}
  - {id: north_relay, x: 73, y: 62, radio: true}
  - {id: workshop, x: 92, y: 54, reward: 10, dwell: 30s, half_life: 10 min}
  - {id: store, x: 33, y: 62, reward: 1, dwell: 45s}
  # The cable tunnel, whose sump is filling
  - {id: tunnel_west, x: 33, y: 6}
  - {id: tunnel_mid, x: 53, y: 6}
  - {id: tunnel_east, x: 73, y: 6}
  - {id: sump, x: 53, y: -8, reward: 3, dwell: 1 min, closes: 5 min}
  - {id: south_relay, x: 84, y: -7, radio: true}
  # The pump room. The sampler is ready once its line has been flushed.
  - {id: pump_room, x: 92, y: 24}
  - {id: pump_a, x: 109, y: 32, reward: 4, dwell: 2 min, dose_rate: 45}
  - {id: pump_b, x: 109, y: 16, reward: 4, dwell: 2 min, dose_rate: 30}
  - {id: sampler, x: 95, y: 7, reward: 5, dwell: 90s, opens: 10 min, closes: 15 min, dose_rate: 12}
  - {id: stairs, x: 94, y: 39}
  - {id: vent_valve, x: 111, y: 48, reward: 4, dwell: 1 min, dose_rate: 20}
edges:
  - {from: airlock, to: lobby, survival: 0.999}
  - {from: lobby, to: control_room, survival: 0.998}
  - {from: lobby, to: hall_west, survival: 0.998}
  - {from: hall_west, to: flow_meter, survival: 0.997, dose_rate: 120}
  - {from: flow_meter, to: hall_east, survival: 0.997, dose_rate: 150}
  - {from: flow_meter, to: leak, survival: 0.97, dose_rate: 180}
  - {from: hall_east, to: pump_room, survival: 0.99, dose_rate: 30}
  - {from: control_room, to: north_west, survival: 0.995}
  - {from: hall_west, to: north_west, survival: 0.995}
  - {from: north_west, to: store, survival: 0.98}
  - {from: north_west, to: switchgear, survival: 0.995, risk_per_second: 0.001}
  - {from: switchgear, to: north_east, survival: 0.995, risk_per_second: 0.001}
  - {from: north_east, to: north_relay, survival: 0.998}
  - {from: north_east, to: workshop, survival: 0.97}
  - {from: north_east, to: hall_east, survival: 0.99, dose_rate: 20}
  - {from: hall_west, to: tunnel_west, survival: 0.995}
  - {from: tunnel_west, to: tunnel_mid, survival: 0.98, speed_limit: 0.4}
  - {from: tunnel_mid, to: tunnel_east, survival: 0.98, speed_limit: 0.4}
  - {from: tunnel_mid, to: sump, survival: 0.95, speed_limit: 0.3}
  - {from: tunnel_east, to: hall_east, survival: 0.995}
  - {from: tunnel_east, to: south_relay, survival: 0.998}
  - {from: tunnel_east, to: sampler, survival: 0.99}
  - {from: sampler, to: pump_room, survival: 0.99, dose_rate: 12}
  - {from: pump_room, to: pump_a, survival: 0.97, dose_rate: 30}
  - {from: pump_room, to: pump_b, survival: 0.97, dose_rate: 20}
  - {from: pump_a, to: pump_b, survival: 0.98, dose_rate: 30}
  - {from: pump_room, to: stairs, survival: 0.99}
  - {from: stairs, to: workshop, survival: 0.96, needs: [stairs], speed_limit: 0.5}
  - {from: stairs, to: vent_valve, survival: 0.95, needs: [stairs], speed_limit: 0.5}
