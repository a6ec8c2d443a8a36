# An example sensor: a 915 MHz charger and harvester, a capacitor, and an 802.15.4 radio.
# The values are round and typical, not those of one product, and the harvester's curve is made up.
# Copy this file and its curve, and fill in your own data sheets. A bare number is in SI units.
link:
  # The charger, and the path to the sensor
  charger_power: 4 W            # EIRP, so the gain of its antenna is already in it
  charger_duty: 1               # always on
  carrier: 915 MHz
  reference_loss: free-space
  path_loss_exponent: 2
  downlink_gain: 3 dB           # the sensor's antenna
  distance: 6 m

  # The harvester and the capacitor
  harvester: sensor-harvester.csv   # efficiency against RF power; relative to this file
  capacitance: 4.7 mF
  max_voltage: 2.5 V
  turn_on_voltage: 2.4 V
  min_voltage: 1.8 V            # it turns off here
  leakage_power: 2 uW           # the capacitor's and the regulator's, drawn on or off

  # The microcontroller
  period: 2 s                   # one reading in each
  idle_power: 2 uW              # asleep
  boot_energy: 150 uJ           # for each turn-on
  wake_energy: 12 uJ            # for each reading
  checks_charge: false          # it transmits without measuring its voltage

  # The radio
  reciprocal: false             # the uplink is on another band, so it fades by itself
  uplink_carrier: 2.44 GHz
  uplink_gain: 0 dB
  code: oqpsk                   # IEEE 802.15.4 at 2.4 GHz
  k: 256                        # bits in a packet, with its headers
  bit_rate: 250e3               # bit/s
  receiver_sensitivity: -92 dBm
  transmit_power: 0 dBm
  transmit_draw: 18 mW          # 9 mA at 2 V while it transmits, at this power only
  attempts: 2                   # one retry
  ack_energy: 6 uJ              # to listen for each acknowledgement
