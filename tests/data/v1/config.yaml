# The default link and every figure's sweep. docs/studies.md describes each key.
# A bare number is in SI units.

link:
  charger_power: 3 W        # P_d
  distance: 9.8 m           # d
  path_loss_exponent: 3     # alpha
  reference_loss: 20 dB     # kappa, the loss at 1 m
  efficiency: 0.11          # eta
  sensitivity: 4 uW         # the least received power that is harvested
  noise_power: -76 dBm      # sigma_d^2
  channel_use_time: 10 us   # T_c; the paper uses it but does not list it
  m: 2                      # Nakagami shape, 0.5 to 100
  k: 312                    # bits in a message
  n: 200                    # channel uses that carry it
  v: 800                    # channel uses that charge the battery
  battery: inf              # B_max
  target_error: 1e-6        # epsilon_th

simulation:
  rounds: 5e7
  seed: 1

# The paper's figures: the target `paper`. Their axis ranges are ours.
figures:
  fig2:
    caption: Coherence time (a) against speed, and (b) in channel uses at 2 GHz.
    kind: coherence
    parts:
      a:
        x: {speed: {from: 1 km/h, to: 20 km/h, points: 77}}
        curves: {carrier: [0.9 GHz, 2 GHz, 5 GHz]}
      b:
        fixed: {carrier: 2 GHz}
        x: {channel_use_time: {from: 1 us, to: 100 us, points: 21, scale: log}}
        curves: {speed: [3 km/h, 10 km/h, 20 km/h]}

  fig3:
    caption: The required SNR over its value at infinite blocklength (26), and its limit (27).
    kind: snr_ratio
    x: {rate: {from: 0.1, to: 8, step: 0.05}}
    curves: {n: [100, 1000], target_error: [1e-2, 1e-6]}

  fig4:
    caption: >-
      HTT: (a) the relative error of Theorem 1, and (b) the error probability when
      communicating. Cases that overlap are shown once.
    kind: theorem1
    x: {v: {from: 100, to: 3000, step: 100}}
    y: {n: {from: 100, to: 1000, step: 25}}
    curves: {charger_power: [3 W, 100 W], battery: [1e-7 J, 1e-3 J, inf]}

  fig5:
    caption: Iterations of Algorithm 1 at two tolerances, and of bisection on an interval of 4.
    kind: iterations
    fixed: {search_interval: 4}
    x: {target_error: {from: 1e-10, to: 1e-1, points: 91, scale: log}}
    curves: {n: [100, 500, 1000], snr_tolerance: [1e-3, 1e-2]}

  fig6:
    caption: (a) Error and (b) mean transmit power against the target error, with an unlimited battery.
    x: {target_error: [{from: 1e-8, to: 0.1, points: 29, scale: log}, 0.15, 0.2, 0.3, 0.4, 0.5]}
    curves: {n: [100, 200]}
    protocols: [htt, fb-ftt, fb-ftut]
    metrics: [error, mean_power]
    method: both                # exact lines, simulated markers
    markers: [{from: 1e-8, to: 0.1, points: 8, scale: log}, 0.5]
    cliff: 7                    # extra points on each side of the energy balance

  fig7:
    caption: (a) Error and (b) mean transmit power against the charger's power, for four batteries.
    x: {charger_power: {from: 20 dBm, to: 60 dBm, points: 41, scale: log}}
    curves: {battery: [1e-7 J, 1e-5 J, 1e-3 J, inf]}
    protocols: [htt, fb-ftt]
    metrics: [error, mean_power]
    method: both
    markers: {from: 20 dBm, to: 60 dBm, points: 9, scale: log}
    cliff: 7

  fig8:
    caption: Error against the blocklength, at a delay of 1000 channel uses.
    fixed: {delay: 1000, battery: 1e-3 J}
    x: {n: {from: 100, to: 900, step: 25}}
    curves:
      - {m: 2, target_error: [1e-3, 1e-6], protocols: fb-ftt}
      - {m: [2, 3, 4], target_error: 1e-9, protocols: [htt, fb-ftt]}
    method: both
    markers: {from: 100, to: 900, step: 100}
    cliff: 6

  fig9:
    caption: >-
      The second derivative of FB-FTT's error in its target error. Each row varies one
      parameter of the base setup.
    kind: curvature
    fixed: {harvest_energy: 1e-8 J, cost_energy: 1e-11 J, n: 100, m: 2}
    x: {target_error: [{from: 1e-8, to: 1e-1, points: 15, scale: log}, 2e-5, 0.06, 0.09]}
    parts:
      harvest:
        curves: {battery: [1e-7 J, inf], harvest_energy: [1e-9, 1e-8, 1e-7, 1e-6]}
      cost:
        curves: {battery: [1e-7 J, inf], cost_energy: [1e-13, 1e-12, 1e-11, 1e-10, 1e-9]}
      length:
        curves: {battery: [1e-7 J, inf], n: [100, 500, 1000]}
      fading:
        curves: {battery: [1e-7 J, inf], m: [0.5, 2, 10]}

# Further figures, built by the default run. Add your own here.
studies:
  distance:
    caption: FB-FTT's error against distance, for four batteries.
    x: {distance: {from: 4 m, to: 14 m, step: 0.5 m}}
    curves: {battery: [1e-7 J, 1e-6 J, 1e-5 J, 1e-3 J]}
    cliff: 5

  design_map:
    caption: FB-FTT's error over the blocklength and the target error, at a delay of 1000.
    fixed: {delay: 1000, battery: 1e-3 J}
    x: {n: {from: 100, to: 700, step: 40}}
    y: {target_error: {from: 1e-9, to: 1e-2, points: 15, scale: log}}

  best_design:
    caption: (a) The least error of FB-FTT and (b) the blocklength that gives it, against the delay.
    kind: optimum
    fixed: {battery: 1e-3 J}
    x: {delay: [{from: 400, to: 1200, step: 100}, 1400, 1600]}
    curves: {m: [2, 3, 4]}

# Tables that are computed only when named as a target.
scans:
  convexity:                    # every combination of Appendix D's values
    kind: curvature
    x: {target_error: {from: 1e-8, to: 1e-1, points: 15, scale: log}}
    curves:
      harvest_energy: [1e-9, 1e-8, 1e-7, 1e-6]
      cost_energy: [1e-13, 1e-12, 1e-11, 1e-10, 1e-9]
      n: [100, 500, 1000]
      m: [0.5, 2, 10]
      battery: [1e-7 J, inf]
