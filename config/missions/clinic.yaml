# A made-up night shift in a clinic with an isotope ward. Loads are trays, and doses are in mSv.
# Two carts take trays from the pharmacy to the wards, and check the isotope ward's rooms. The
# passage through that ward is the short way east, and hot. There is more to do than one shift holds.
format: 3
name: clinic
base: dock
deadline: 42 min
robots:
  - &cart {name: ada, speed: 0.5, endurance: 25 min, recharge_time: 6 min, reserve: 10%, capacity: 4, reload_time: 1 min, max_dose: 2}
  - {<<: *cart, name: bo}
nodes:
  - {id: dock, x: 0, y: 20, charger: 1}
  - {id: pharmacy, x: 15, y: 20, depot: true}
  - {id: west_hall, x: 35, y: 20}
  # The wards
  - {id: north_hall, x: 35, y: 50}
  - {id: maternity, x: 15, y: 55, reward: 3, demand: 2, dwell: 3 min}
  - {id: children, x: 65, y: 55, reward: 4, demand: 3, dwell: 4 min}
  - {id: south_hall, x: 35, y: -10}
  - {id: day_care, x: 15, y: -15, reward: 2, demand: 2, dwell: 3 min}
  - {id: surgery, x: 65, y: -15, reward: 5, demand: 2, dwell: 3 min, opens: 30 min, closes: 40 min}
  - {id: east_hall, x: 95, y: 20, charger: 1}
  - {id: oncology, x: 115, y: 45, reward: 4, demand: 3, dwell: 4 min}
  - {id: geriatrics, x: 115, y: -5, reward: 3, demand: 4, dwell: 5 min}
  - {id: hospice, x: 135, y: 20, reward: 2, demand: 3, dwell: 4 min}
  # The isotope ward
  - {id: isotope_hall, x: 65, y: 20, dose_rate: 3}
  - {id: hot_lab, x: 58, y: 32, reward: 3, dwell: 3 min, dose_rate: 18}
  - {id: decay_store, x: 72, y: 8, reward: 2, dwell: 2 min, dose_rate: 12}
edges:
  - {from: dock, to: pharmacy, survival: 1}
  - {from: pharmacy, to: west_hall, survival: 1}
  - {from: west_hall, to: north_hall, survival: 1}
  - {from: north_hall, to: maternity, survival: 1}
  - {from: north_hall, to: children, survival: 1}
  - {from: children, to: east_hall, survival: 1}
  - {from: west_hall, to: south_hall, survival: 1}
  - {from: south_hall, to: day_care, survival: 1}
  - {from: south_hall, to: surgery, survival: 1}
  - {from: surgery, to: east_hall, survival: 1}
  - {from: east_hall, to: oncology, survival: 1}
  - {from: east_hall, to: geriatrics, survival: 1}
  - {from: east_hall, to: hospice, survival: 1}
  - {from: west_hall, to: isotope_hall, survival: 1, dose_rate: 2}
  - {from: isotope_hall, to: east_hall, survival: 1, dose_rate: 2}
  - {from: isotope_hall, to: hot_lab, survival: 1, dose_rate: 8}
  - {from: isotope_hall, to: decay_store, survival: 1, dose_rate: 6}
