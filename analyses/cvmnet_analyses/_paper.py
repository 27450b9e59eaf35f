"""The numbers that the paper uses or reports (Malik, Shi, Lee and Mucha, arXiv:1608.03337)."""

MEAN_DEGREE = 4

# The critical point is α_c = CRITICAL_ALPHA_AT_GAMMA_0^exp(GAMMA_SCALING γ).
# The same rate rescales α to α^exp(−GAMMA_SCALING γ).
CRITICAL_ALPHA_AT_GAMMA_0 = 0.72
GAMMA_SCALING = 0.75

# The coefficients of the arch have the ratio c₂/c₁ = −½ α^(RATIO_POWER exp(−GAMMA_SCALING γ)).
RATIO_POWER = 2.1

# The scale of the Weibull degree distribution, as a multiple of the mean degree.
WEIBULL_SCALE_FACTOR = 1.25

# The paper solves its approximate master equations (AME) at this α. The last figure of its
# supplement shows the solutions at these times.
AME_ALPHA = 0.4
AME_TIMES = (500, 1000, 2000)
