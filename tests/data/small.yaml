# A reduced workflow: two figures that share points, and one closed form.
simulation: {rounds: 2e5}
figures:
  fig3:
    kind: snr_ratio
    x: {rate: [0.5, 1, 4]}
    curves: {n: [100, 1000], target_error: [1e-2, 1e-6]}
  fig7:
    x: {charger_power: [1, 3, 10]}
    curves: {battery: [1e-7, 1e-6]}
    protocols: [htt, fb-ftt]
    method: both
    markers: [3]
studies:
  lengths:
    fixed: {battery: 1e-7}
    x: {n: [150, 200, 300]}
