"""RCAC learns the gains of a PI controller for a plant that it knows nothing about."""

from adaptive_autopilot import Rcac

rcac = Rcac([0.0, 0.0], p0=0.01, sigma=1)
measurement = integral = 0.0
for step in range(600):
    setpoint = 1.0 if step // 100 % 2 == 0 else -1.0
    error = setpoint - measurement
    integral += error
    control = rcac.update([error, integral], error)
    measurement = 0.8 * measurement + 0.5 * control

print("P and I:", [round(gain, 3) for gain in rcac.gains])
print(f"error: {abs(error):.3f}")
