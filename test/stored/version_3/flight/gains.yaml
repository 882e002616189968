/**:
  ros__parameters:
    format_version: 1
    preset: "auto"
    alpha_p: 1.0
    gains.position.p: [0.95, 0.95, 1.0]
    gains.velocity.p: [1.8, 1.8, 4.0]
    gains.velocity.i: [0.4, 0.4, 2.0]
    gains.velocity.d: [0.2, 0.2, 0.0]
    gains.attitude.p: [6.5, 6.5, 2.8]
    gains.rate.p: [0.15, 0.15, 0.2]
    gains.rate.i: [0.2, 0.2, 0.1]
    gains.rate.d: [0.003, 0.003, 0.0]
    gains.rate.ff: [0.0, 0.0, 0.0]
    gains.yaw_weight: 0.4
    adaptation.position.theta0.p: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.p: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.i: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.d: [0.0, 0.0, 0.0]
    adaptation.velocity.theta0.ff: [0.0, 0.0, 0.0]
    adaptation.attitude.theta0.p: [0.0, 0.0, 0.0]
    adaptation.rate.theta0.p: [0.0, 0.0, 0.0]
    adaptation.rate.theta0.i: [0.0, 0.0, 0.0]
    adaptation.rate.theta0.d: [0.0, 0.0, 0.0]
    adaptation.rate.theta0.ff: [0.0, 0.0, 0.0]
