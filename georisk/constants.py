"""Physical constants, in SI."""

GAS_CONSTANT = 8.314462618
GRAVITY = 9.80665
ATMOSPHERE = 101_325.0
ZERO_CELSIUS = 273.15
AIR_MOLAR_MASS = 0.028965
# The 95th percentile of the standard normal distribution.
NORMAL_95 = 1.6448536269514722
