# A study of a device whose harvester is a file. The curve is made up, and its efficiency is in %.
studies:
  device:
    fixed: {capacitance: 10 uF, max_voltage: 2 V, min_voltage: 1.8 V, peak_power: 0 dBm}
    x: {idle_power: [0, 0.5 uW, 2 uW]}
    curves: {harvester: [linear, made-up-curve.csv]}
    method: both
    markers: [2 uW]
    cliff: 1
