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

  # A real device's parts, with examples. Each is ideal unless it is given: see docs/model.md.
  # period: 1 s                   # from one round's start to the next
  # charger_duty: 100 %           # the share of the period in which the charger is on
  # self_discharge_time: 100 s    # the time constant of the stored energy
  # idle_power: 0.1 uW            # drawn all the time
  # circuit_power: 10 uW          # drawn while transmitting
  # amplifier_efficiency: 50 %
  # peak_power: 0 dBm             # the most that can be radiated
  # saturation_power: 0.5 mW      # the harvester's greatest DC output
  #
  # A measured harvester, with its path relative to this file:
  # harvester: docs/example-harvester.csv
  # Or a logistic one, which needs saturation_power too:
  # harvester: logistic
  # harvester_steepness: 6000     # in 1/W
  # harvester_midpoint: 0.6 mW
  #
  # Another channel:
  # fading: rician
  # rician_factor: 10 dB
  # antennas: 2
  # reciprocal: false
  # uplink_distance: 5 m          # a receiver apart from the charger
  #
  # In place of battery:
  # capacitance: 100 uF
  # max_voltage: 3.3 V
  # min_voltage: 1.8 V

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
      HTT against the charging length and the blocklength: (a) the relative error ξ of Theorem 1,
      and (b) the error probability when communicating.
    kind: theorem1
    x: {v: {from: 100, to: 3000, step: 100}}
    y: {n: {from: 100, to: 1000, step: 25}}
    parts:
      weak:
        curves: {charger_power: 3 W, battery: [1e-7 J, 1e-3 J, inf]}
      saturated:                # a finer grid along the ridge, where the battery starts to fill
        x:
          v:
            - {from: 100, to: 3000, step: 100}
            - {from: 400, to: 1100, step: 20}
            - {from: 1100, to: 2000, step: 25}
        y:
          n:
            - {from: 100, to: 1000, step: 25}
            - {from: 100, to: 250, step: 5}
            - {from: 250, to: 500, step: 10}
        curves: {charger_power: 100 W, battery: 1e-7 J}
      strong:
        curves: {charger_power: 100 W, battery: [1e-3 J, inf]}

  fig5:
    caption: Iterations of Algorithm 1 at two tolerances, and of bisection on an interval of 4.
    kind: iterations
    fixed: {search_interval: 4}
    x: {target_error: {from: 1e-10, to: 1e-1, points: 91, scale: log}}
    curves: {n: [100, 500, 1000], snr_tolerance: [1e-3, 1e-2]}

  fig6:
    caption: >-
      (a) Error and (b) mean transmit power against the target error, with an unlimited battery.
      HTT has no target, so its lines are level.
    x: {target_error: [{from: 1e-8, to: 0.1, points: 29, scale: log}, 0.15, 0.2, 0.3, 0.4, 0.5]}
    curves: {n: [100, 200]}
    protocols: [htt, fb-ftt, fb-ftut]
    metrics: [error, mean_power]
    method: both                # exact lines, simulated markers
    markers: [{from: 1e-8, to: 0.1, points: 8, scale: log}, 0.5]
    cliff: 7                    # extra points on each side of the energy balance

  fig7:
    caption: >-
      (a) Error and (b) mean transmit power against the charger's power, for four batteries.
    x: {charger_power: {from: 20 dBm, to: 60 dBm, points: 41, scale: log}}
    curves: {battery: [1e-7 J, 1e-5 J, 1e-3 J, inf]}
    protocols: [htt, fb-ftt]
    metrics: [error, mean_power]
    method: both
    markers: {from: 20 dBm, to: 60 dBm, points: 9, scale: log}
    cliff: 7

  fig8:
    caption: >-
      Error against the blocklength, at a delay of 1000 channel uses with a 1 mJ battery.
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
      The second derivative of FB-FTT's error q in its target error x; q is convex where it is
      not negative. Each row varies one parameter of the base setup.
    kind: curvature
    fixed: {harvest_energy: 1e-8 J, cost_energy: 1e-11 J, n: 100, m: 2, held_sensitivity: 4 uW}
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
  robustness:
    title: What the least error costs in robustness
    caption: >-
      Three designs for a delay of 1000 channel uses and a 1 mJ battery: (a) the long-run error
      against extra path loss, and (b) the mean error over the first rounds from an empty battery.
    fixed: {delay: 1000, battery: 1e-3 J}
    curves:                     # ours are from `wpcn optimize`, without and with `--margin 0.1dB`
      - {label: "Paper's design (n = 350, target 1e-6)", n: 350, target_error: 1e-6}
      - {label: "Ours, no margin (n = 299, target 8.37e-8)", n: 299, target_error: 8.37e-8}
      - {label: "Ours, 0.1 dB margin (n = 298, target 1.157e-6)", n: 298, target_error: 1.157e-6}
    parts:
      loss:
        x: {extra_loss: {from: 0 dB, to: 0.2 dB, step: 0.01 dB}}
      start:
        x: {horizon: [{from: 1, to: 1e9, points: 10, scale: log}, 3e6, 2e7, 5e7, 3e8]}
    cliff: 8

  design_map:
    title: Error over the blocklength and the target
    caption: >-
      FB-FTT's error at a delay of 1000 channel uses with a 1 mJ battery. Inside the line of the
      energy balance the mean harvest exceeds the mean cost, and the error is close to the target.
    fixed: {delay: 1000, battery: 1e-3 J}
    x: {n: {from: 100, to: 700, step: 10}}
    y: {target_error: {from: 1e-9, to: 1e-2, points: 36, scale: log}}

  best_design:
    title: The least error for each delay
    caption: >-
      (a) The least long-run error of FB-FTT with a 1 mJ battery and no margin, (b) the blocklength
      that gives it, and (c) its slack.
    kind: optimum
    fixed: {battery: 1e-3 J}
    x: {delay: [{from: 400, to: 1200, step: 100}, 1400, 1600]}
    curves: {m: [2, 3, 4]}

  distance:
    title: How far each battery reaches
    caption: FB-FTT's error against distance, for four batteries.
    x:
      distance:
        - {from: 4 m, to: 14 m, step: 0.5 m}
        - {from: 8 m, to: 12 m, step: 0.25 m}
        - {from: 9.1 m, to: 10.4 m, step: 0.1 m}
        - {from: 9.55 m, to: 10.05 m, step: 0.1 m}
    curves: {battery: [1e-7 J, 1e-6 J, 1e-5 J, 1e-3 J]}
    cliff: 5

  real_parts:
    title: What real parts cost the paper's design
    caption: >-
      Parts are added in the order that energy meets them, each alone and with all those above it:
      (a) the error, and (b) the least charger power that wins back 1e-6, with half of that left for
      outages. The logistic harvester grows more efficient with the power. The values are round
      examples, not those of one product.
    kind: recovery
    fixed: {n: 350, v: 650, target_error: 1e-6, battery: 1e-3 J, held_target: 5e-7,
            harvester: linear, saturation_power: inf, self_discharge_time: inf, idle_power: 0,
            circuit_power: 0, amplifier_efficiency: 1, peak_power: inf}   # ideal, whatever `link` has
    x: {goal: 1e-6}
    parts:
      this_part_alone:
        curves:
          - &paper {label: "Paper's ideal device"}
          - &harvester
            label: "Logistic harvester:\nM = 0.5 mW, a = 6/mW,\nb = 0.6 mW"
            harvester: logistic
            saturation_power: 0.5 mW
            harvester_steepness: 6000
            harvester_midpoint: 0.6 mW
          - &leak {label: Self-discharge time 100 s, self_discharge_time: 100 s}
          - &idle {label: Idle power 0.1 µW, idle_power: 0.1 uW}
          - &circuit {label: Circuit power 10 µW, circuit_power: 10 uW}
          - &amplifier {label: Amplifier efficiency 50 %, amplifier_efficiency: 50 %}
          - &peak {label: Peak power 0 dBm, peak_power: 0 dBm}
      with_all_above:           # `<<` merges steps, and keeps the label of the first
        curves:
          - *paper
          - *harvester
          - <<: [*leak, *harvester]
          - <<: [*idle, *leak, *harvester]
          - <<: [*circuit, *idle, *leak, *harvester]
          - <<: [*amplifier, *circuit, *idle, *leak, *harvester]
          - <<: [*peak, *amplifier, *circuit, *idle, *leak, *harvester]

  channels:
    title: The paper's design on other channels
    caption: >-
      FB-FTT's error against the charger's power, with n = 350, v = 650, a target error of 1e-6 and
      a 10 µJ battery. Each curve makes one change to the paper's channel. Rician fading with
      K = 3.8 dB has the variance of m = 2, but more deep fades. A correlation of 0.97 is that of
      rounds back to back at 3 km/h and 2 GHz; only the simulator evaluates it.
    fixed: {n: 350, v: 650, target_error: 1e-6, battery: 10 uJ, m: 2, fading: nakagami,
            rician_factor: null, antennas: 1, reciprocal: true, uplink_distance: null,
            correlation: 0}
    x: {charger_power: [{from: 26 dBm, to: 44 dBm, points: 19, scale: log}, 36.5 dBm]}
    curves:
      - {label: "Paper's: Nakagami, m = 2"}
      - {label: "Rician, K = 3.8 dB (as m = 2)", fading: rician, rician_factor: 2.414214 linear}
      - {label: "Rician, K = 10 dB", fading: rician, rician_factor: 10 dB}
      - {label: Two antennas, antennas: 2}
      - {label: Not reciprocal, reciprocal: false}
      - {label: Correlation 0.97 (simulated only), correlation: 0.97}
    method: both
    markers: {from: 26 dBm, to: 44 dBm, points: 7, scale: log}
    simulation: {rounds: 2e7}
    cliff: 4

  deep_outages:
    title: Outages too rare for a plain simulation
    caption: >-
      FB-FTT's outage against the battery, with a 10 W charger. The simulations
      check the solver where 5e7 plain rounds would see few outages or none.
    fixed: {charger_power: 10 W, correlation: 0}
    x: {battery: {from: 1 uJ, to: 5 uJ, points: 5, scale: log}}
    curves: {m: [4, 5, 6]}
    metrics: outage
    method: both
    markers: {from: 1 uJ, to: 5 uJ, points: 3, scale: log}
    simulation: {rounds: 1e7, rare: true}

  codes:
    title: What the code costs the paper's design
    caption: >-
      FB-FTT's error against the charger's power, for the paper's design with a 10 µJ battery. No
      code of equal-power codewords beats the converse, and some code meets the achievability
      bound, so the best lies in the band. A gap of 1.4 dB is that of a good polar code.
    fixed: {n: 350, v: 650, target_error: 1e-6, battery: 1e-5 J, code: normal, coding_gap: 0 dB}
    x:
      charger_power:
        - {from: 32 dBm, to: 38 dBm, points: 7, scale: log}
        - {from: 33.4 dBm, to: 36.6 dBm, points: 17, scale: log}
    curves:
      - {label: Normal approximation (7)}
      - {label: Converse, code: converse}
      - {label: Achievability bound, code: achievable}
      - {label: "(7) with a gap of 1.4 dB", coding_gap: 1.4 dB}
    cliff: 2

  optimal_gap:
    title: How far FB-FTT is from the best policy
    caption: >-
      The long-run error of HTT, of FB-FTT at its best target and of the optimal policy, against
      (a) the battery and (b) the charger's power. No policy with any battery beats the dotted
      bound. With 10 µJ, at three charges after harvesting: (c) what the two policies radiate, and
      (d) the block's error. FB-FTT's dashes coincide wherever it can pay.
    kind: gap
    fixed: {reciprocal: true, uplink_distance: null, correlation: 0}
    parts:
      battery:
        x: {battery: [{from: 1e-8 J, to: 1e-3 J, points: 11, scale: log}, 2 uJ, 6 uJ, 20 uJ]}
      charger:
        fixed: {battery: 10 uJ}
        x:
          charger_power:
            - {from: 30 dBm, to: 38 dBm, points: 9, scale: log}
            - {from: 33.5 dBm, to: 35.5 dBm, points: 3, scale: log}
            - {from: 34.25 dBm, to: 34.75 dBm, points: 2, scale: log}
      policy:
        fixed: {battery: 10 uJ}
        x: {gain: {from: 5e-4, to: 3, points: 160, scale: log}}
        curves: {charge: [0.2 uJ, 2 uJ, 10 uJ]}

  sensor:
    title: How far the example sensor reaches
    caption: >-
      A made-up sensor with a 915 MHz harvester, a capacitor and an 802.15.4 radio: (a) the share of
      its messages that are lost, with a new fade in every round, (b) the mean time from an empty
      capacitor to its first packet, and (c) the share of fixed positions, each with one lasting
      fade, whose harvest pays for every round.
    link: example-sensor        # or the path of a file that has a `link`
    x: {distance: [{from: 3 m, to: 12 m, step: 1 m}, {from: 8.6 m, to: 9.5 m, step: 0.1 m}]}
    metrics: [error, first_delivery, sustained_share]

  imperfect_csi:
    title: What an imperfect channel estimate costs
    caption: >-
      The error against the quality of the channel estimate, for the paper's design (n = 350, a
      delay of 1000 channel uses, a target of 1e-6): (a) with its 3 W charger and a 10 µJ battery,
      and (b) with 30 W and an unlimited battery, where FB-FTT never runs short. Fixed power and
      HTT use no estimate. (c) As (a), but only the noise in the pilots spoils the estimate, and
      (d) the best number of pilots, which take their time from the charging.
    kind: best
    fixed: {delay: 1000, n: 350, target_error: 1e-6, m: 2, reciprocal: true, uplink_distance: null,
            correlation: 0, transmit_draw: null}
    protocols: fb-ftt
    x: {csi_error: [1e-4, 1e-3, 1e-2, 0.1]}
    parts:
      limited:
        fixed: {charger_power: 3 W, battery: 10 uJ}
        curves:
          - &published {label: FB-FTT as published}
          - {label: "FB-FTT, best margin", choose: fade_margin}
          - &fixed {label: "Fixed power, at its best", protocol: fixed, choose: transmit_power}
          - &htt {label: HTT, protocol: htt}
      ample:
        fixed: {charger_power: 30 W, battery: inf}
        curves: [*published, {label: "FB-FTT, 10 dB margin", fade_margin: 10 dB}, *fixed, *htt]
      pilots:
        fixed: {charger_power: 3 W, battery: 10 uJ}
        x: {sensor_noise_power: {from: -60 dBm, to: -20 dBm, points: 3, scale: log}}
        curves: {label: "FB-FTT, best margin and pilots", choose: fade_margin pilots}
    method: both
    simulation: {rounds: 1e6}

  harq:
    title: One long block against retries
    caption: >-
      FB-FTT's error at a delay of 1000 channel uses with a 10 µJ battery, (a) with perfect channel
      knowledge and (b) with an estimate. Both attempts meet one fade, the delay holds both, and
      each acknowledgement costs 1 nJ, also that of the one block. The blocklength, the SNR aimed
      at and the retry's boost are chosen for each point.
    kind: best
    fixed: {delay: 1000, battery: 10 uJ, ack_energy: 1 nJ, m: 2, code: normal, correlation: 0,
            transmit_draw: null}
    protocols: fb-ftt
    x: {charger_power: [3 W, 6 W]}
    curves:
      - {label: One long block, choose: n target_error fade_margin}
      - &retry {label: "Two attempts, no combining", attempts: 2,
                choose: n target_error fade_margin retry_boost}
      - {<<: *retry, label: "Two attempts, Chase combining", combining: chase}
      - {<<: *retry, label: "Two attempts, incremental redundancy", combining: incremental}
    parts:
      perfect: {fixed: {csi_error: 0}}
      estimated: {fixed: {csi_error: 0.01}}
    method: both
    simulation: {rounds: 1e6}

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
