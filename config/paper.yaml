# The paper's experiment, with its hyperparameters written out so that you can vary them:
#   adaptive-autopilot fly --params config/paper.yaml
# The gains stay under a ceiling. With `preset: paper` nothing bounds them, as in the paper.
/**:
  ros__parameters:
    format_version: 1
    preset: paper_guarded
    level: torque
    alpha_p: 0.3
    adaptation:
      position: {enabled: true, p0: 0.01, sigma: 1.0}
      velocity: {enabled: true, p0: 0.001, sigma: 1.0}
      attitude: {enabled: true, p0: 0.01, sigma: 1.0}
      rate: {enabled: true, p0: 0.001, sigma: 1.0}
    vehicle:
      airframe: jmavsim
